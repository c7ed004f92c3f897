using Microsoft.AspNetCore.OpenApi;
using Microsoft.OpenApi;
using NodaTime;
using VdeSat.Files;

namespace VdeSat.Gateway.Http;

/// <summary>What the OpenAPI document needs beyond the routes' own signatures.</summary>
internal static class ApiDocument
{
    private const string Scheme = "token";

    public static void Describe(OpenApiOptions options)
    {
        options.AddDocumentTransformer((document, _, _) =>
        {
            document.Info = new OpenApiInfo
            {
                Title = "VdeSat gateway",
                Version = "1",
                Description = "Messages to and from ships by VDE-SAT.",
            };
            document.Components ??= new OpenApiComponents();
            document.Components.SecuritySchemes = new Dictionary<string, IOpenApiSecurityScheme>
            {
                [Scheme] = new OpenApiSecurityScheme { Type = SecuritySchemeType.Http, Scheme = "bearer" },
            };
            document.Security = [new OpenApiSecurityRequirement { [new OpenApiSecuritySchemeReference(Scheme, document)] = [] }];
            return Task.CompletedTask;
        });
        options.AddOperationTransformer(async (operation, context, cancel) =>
        {
            Audience audience = context.Description.ActionDescriptor.EndpointMetadata.OfType<Audience>().LastOrDefault()
                ?? Audience.Operators;
            operation.Security = audience == Audience.Anyone ? [] : null;
            operation.Description = audience == Audience.Anyone
                ? "Open to all."
                : $"Roles: {string.Join(", ", audience.Roles.Select(Names.Of))}.";
            var problem = new OpenApiMediaType { Schema = await context.GetOrCreateSchemaAsync(typeof(Problem), null, cancel) };
            (operation.Responses ??= [])["default"] = new OpenApiResponse
            {
                Description = "A refusal: 400, 401, 403, 404, 409, 413 (too large), 429 (too often), 503 (no database) or 507 (disk full).",
                Content = new Dictionary<string, OpenApiMediaType> { ["application/problem+json"] = problem },
            };
        });
        options.AddSchemaTransformer((schema, context, _) =>
        {
            Type type = context.JsonTypeInfo.Type;
            if (type == typeof(Instant) || type == typeof(Instant?))
            {
                (schema.Type, schema.Format) =
                    (type == typeof(Instant) ? JsonSchemaType.String : JsonSchemaType.String | JsonSchemaType.Null, "date-time");
            }

            return Task.CompletedTask;
        });
        options.CreateSchemaReferenceId = type =>
            type.Type == typeof(Instant) || type.Type == typeof(Instant?) ? null : OpenApiOptions.CreateDefaultSchemaReferenceId(type);
    }
}
