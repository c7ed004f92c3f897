using Mono.Cecil;
using Mono.Cecil.Cil;
using Mono.Cecil.Rocks;

namespace VdeSat.Flight.Image.Tests;

/// <summary>Finds every <see cref="Hazard"/> in compiled code, the compiler's own additions included.</summary>
internal static class IlScan
{
    private const int MaxArrayBytes = 1_500_000;

    /// <summary>The hazards of a type and of those nested in it, each with the member that has it.</summary>
    public static IEnumerable<(Hazard Hazard, string Member)> Of(TypeDefinition type)
    {
        IEnumerable<TypeReference?> used =
            [type, type.BaseType, .. type.Interfaces.Select(i => i.InterfaceType), .. type.Fields.Select(f => f.FieldType)];
        return used.SelectMany(OfType).Select(hazard => (hazard, type.Name))
            .Concat(type.Methods.SelectMany(method => OfMethod(method).Select(hazard => (hazard, $"{type.Name}.{method.Name}"))))
            .Concat(type.NestedTypes.SelectMany(Of))
            .Distinct();
    }

    private static IEnumerable<Hazard> OfType(TypeReference? type) => type switch
    {
        null => [],
        { IsGenericInstance: true } or { IsGenericParameter: true } or { HasGenericParameters: true } => [Hazard.Generic],
        ArrayType { Rank: > 1 } => [Hazard.MultidimensionalArray],
        PointerType or FunctionPointerType or PinnedType => [Hazard.Pointer],
        TypeSpecification wrapper => OfType(wrapper.ElementType),
        { FullName: "System.UInt32" or "System.UInt64" or "System.UIntPtr" } => [Hazard.Unsigned],
        { FullName: "System.Random" } => [Hazard.Random],
        TypeDefinition { IsEnum: true } definition => OfType(definition.GetEnumUnderlyingType()),
        _ => [],
    };

    private static IEnumerable<Hazard> OfSignature(MethodReference method) =>
        method.Parameters.Select(parameter => parameter.ParameterType).Append(method.ReturnType).Append(method.DeclaringType).SelectMany(OfType)
            .Concat(When(method.IsGenericInstance || method.HasGenericParameters, Hazard.Generic));

    private static IEnumerable<Hazard> OfMethod(MethodDefinition method)
    {
        IEnumerable<Hazard> hazards = OfSignature(method)
            .Concat(When(method is { DeclaringType.IsInterface: true, HasBody: true }, Hazard.DefaultInterfaceMethod))
            .Concat(When(method is { IsVirtual: true, IsNewSlot: true } && HidesVirtual(method), Hazard.NewVirtual));
        if (!method.HasBody)
        {
            return hazards;
        }

        bool catchesAll = method.Body.ExceptionHandlers.Any(handler => handler.CatchType?.FullName is "System.Exception" or "System.Object");
        return hazards.Concat(method.Body.Variables.SelectMany(variable => OfType(variable.VariableType)))
            .Concat(Code(method).SelectMany(instruction => OfOperand(instruction.Operand).Concat(OfInstruction(instruction))))
            .Concat(When(method is { IsConstructor: true, IsStatic: true } && ReadsForeignStatic(method, method.DeclaringType, []),
                Hazard.ForeignStaticInInitialiser))
            .Concat(When(method == method.Module.EntryPoint && !catchesAll, Hazard.UncaughtException));
    }

    private static IEnumerable<Hazard> OfOperand(object? operand) => operand switch
    {
        TypeReference type => OfType(type),
        FieldReference field => OfType(field.FieldType).Concat(OfType(field.DeclaringType)),
        MethodReference method => OfSignature(method),
        string text => When(text.Contains('\0'), Hazard.NulInString),
        double.NaN or float.NaN => [Hazard.NotANumber],
        _ => [],
    };

    private static IEnumerable<Hazard> OfInstruction(Instruction instruction) => instruction.OpCode.Name switch
    {
        string name when name.Contains(".ovf", StringComparison.Ordinal) => [Hazard.Checked],
        "localloc" => [Hazard.Stackalloc],
        "conv.u4" => [Hazard.Unsigned],
        "div" or "rem" => When(IsRiskyDivisor(instruction.Previous), Hazard.Division),
        "box" or "constrained." => When(((TypeReference)instruction.Operand).Resolve()?.IsEnum == true, Hazard.EnumToString),
        "newarr" => When(
            instruction.Previous.Operand is int length && (long)length * ElementBytes(instruction) > MaxArrayBytes, Hazard.HugeArray),
        _ => [],
    };

    private static bool IsRiskyDivisor(Instruction last) => last.Operand switch
    {
        0.0 or 0f or -1 => true,
        VariableDefinition variable => IsFloat(variable.VariableType),
        ParameterDefinition parameter => IsFloat(parameter.ParameterType),
        FieldReference field => IsFloat(field.FieldType),
        MethodReference method => IsFloat(method.ReturnType),
        _ => last.OpCode.Name switch
        {
            "conv.r4" or "conv.r8" or "ldelem.r4" or "ldelem.r8" or "ldind.r4" or "ldind.r8" => true,
            "conv.i8" => last.Previous.Operand is -1,

            // Both operands of arithmetic have the type of its result.
            "add" or "sub" or "mul" or "div" or "neg" => last.Previous.Operand is double or float || IsRiskyDivisor(last.Previous),
            _ => false,
        },
    };

    private static bool IsFloat(TypeReference type) => type.MetadataType is MetadataType.Single or MetadataType.Double;

    private static int ElementBytes(Instruction newArray) => ((TypeReference)newArray.Operand).Name switch
    {
        "Byte" or "SByte" or "Boolean" => 1,
        "Int16" or "UInt16" or "Char" => 2,
        "Int32" or "Single" => 4,
        "Int64" or "Double" => 8,
        _ => NanoHeap.BlockBytes,
    };

    private static bool HidesVirtual(MethodDefinition method)
    {
        for (TypeDefinition? type = method.DeclaringType.BaseType?.Resolve(); type is not null; type = type.BaseType?.Resolve())
        {
            if (type.Methods.Any(other => other.IsVirtual && other.Name == method.Name && other.Parameters.Count == method.Parameters.Count))
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>Follows calls, because the field may be read by a constructor or a property that the initialiser uses.</summary>
    private static bool ReadsForeignStatic(MethodDefinition? method, TypeDefinition owner, HashSet<MethodDefinition> seen) =>
        method is { HasBody: true } && method.Module.Name is not ("mscorlib.dll" or "System.Private.CoreLib.dll") && seen.Add(method)
        && Code(method).Any(instruction => instruction.Operand switch
        {
            FieldReference field => instruction.OpCode.Name is "ldsfld" or "ldsflda" && field.DeclaringType.FullName != owner.FullName,
            MethodReference callee => ReadsForeignStatic(callee.Resolve(), owner, seen),
            _ => false,
        });

    /// <summary>The instructions in their long forms, in which every constant, local and argument is an operand.</summary>
    private static Mono.Collections.Generic.Collection<Instruction> Code(MethodDefinition method)
    {
        method.Body.SimplifyMacros();
        return method.Body.Instructions;
    }

    private static IEnumerable<Hazard> When(bool found, Hazard hazard) => found ? [hazard] : [];
}
