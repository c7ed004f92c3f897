using System.Data.Common;
using System.Globalization;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Metadata;
using Microsoft.EntityFrameworkCore.Storage;
using VdeSat.Gateway.Messages;

namespace VdeSat.Gateway.Storage;

/// <summary>
/// The statements that a submission needs, kept ready on the writer's connection. Going round EF Core's change tracker lets a
/// gateway that has only just started accept at its full rate. The columns come from the model, so the two cannot disagree.
/// </summary>
internal sealed class SubmissionStatements(GatewayDb db) : IDisposable
{
    private readonly DbCommand _lastId = Command(db, """SELECT max("Id") FROM "Messages" """, 0);
    private readonly DbCommand _byKey =
        Command(db, """SELECT "Id", "Fingerprint" FROM "Messages" WHERE "Sender" = @p0 AND "IdempotencyKey" = @p1""", 2);
    private readonly Insert _message = new(db, typeof(Message));
    private readonly Insert _content = new(db, typeof(MessageContent));
    private readonly Insert _part = new(db, typeof(MessagePart));

    public long LastId() => Enlist(_lastId).ExecuteScalar() is long id ? id : 0;

    public (long Id, long Fingerprint)? FindByKey(string sender, string key)
    {
        (_byKey.Parameters[0].Value, _byKey.Parameters[1].Value) = (sender, key);
        using DbDataReader reader = Enlist(_byKey).ExecuteReader();
        return reader.Read() ? (reader.GetInt64(0), reader.GetInt64(1)) : null;
    }

    public void Add(Message message, byte[] content)
    {
        Enlist(_message.Fill(message)).ExecuteNonQuery();
        Enlist(_content.Fill(new MessageContent { MessageId = message.Id, Bytes = message.IsLarge ? [] : content })).ExecuteNonQuery();
        if (message.IsLarge)
        {
            AddParts(message, message.Spool ?? new MemoryStream(content));
        }
    }

    public void Dispose()
    {
        foreach (DbCommand command in new[] { _lastId, _byKey, _message.Statement, _content.Statement, _part.Statement })
        {
            command.Dispose();
        }
    }

    private static DbCommand Command(GatewayDb db, string sql, int parameters)
    {
        DbCommand command = db.Database.GetDbConnection().CreateCommand();
        command.CommandText = sql;
        for (int i = 0; i < parameters; i++)
        {
            DbParameter parameter = command.CreateParameter();
            parameter.ParameterName = $"@p{i}";
            command.Parameters.Add(parameter);
        }

        return command;
    }

    private void AddParts(Message message, Stream content)
    {
        content.Position = 0;
        byte[] bytes = new byte[MessagePart.Length];
        for (int offset = 0; offset < message.Bytes; offset += MessagePart.Length)
        {
            Array.Resize(ref bytes, Math.Min(MessagePart.Length, message.Bytes - offset));
            content.ReadExactly(bytes);
            Enlist(_part.Fill(new MessagePart { MessageId = message.Id, Offset = offset, Bytes = bytes })).ExecuteNonQuery();
        }
    }

    private DbCommand Enlist(DbCommand command)
    {
        command.Transaction = db.Database.CurrentTransaction!.GetDbTransaction();
        return command;
    }

    private sealed class Insert
    {
        private readonly IProperty[] _columns;

        public Insert(GatewayDb db, Type entity)
        {
            IEntityType table = db.Model.FindEntityType(entity)!;
            _columns = [.. table.GetProperties()];
            string names = string.Join(", ", _columns.Select(column => $"\"{column.GetColumnName()}\""));
            string values = string.Join(", ", _columns.Select((_, i) => $"@p{i}"));
            Statement = Command(db, $"INSERT INTO \"{table.GetTableName()}\" ({names}) VALUES ({values})", _columns.Length);
        }

        public DbCommand Statement { get; }

        public DbCommand Fill(object row)
        {
            for (int i = 0; i < _columns.Length; i++)
            {
                object? value = _columns[i].PropertyInfo!.GetValue(row);
                value = _columns[i].GetTypeMapping().Converter?.ConvertToProvider(value) ?? value;

                // PostgreSQL has no unsigned integers.
                Statement.Parameters[i].Value = value is uint
                    ? Convert.ToInt64(value, CultureInfo.InvariantCulture)
                    : value ?? DBNull.Value;
            }

            return Statement;
        }
    }
}
