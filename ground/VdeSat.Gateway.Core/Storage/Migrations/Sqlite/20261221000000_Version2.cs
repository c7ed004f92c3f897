using Microsoft.EntityFrameworkCore.Migrations;

#nullable disable

namespace VdeSat.Gateway.Storage.Migrations.Sqlite
{
    /// <inheritdoc />
    internal partial class Version2 : Migration
    {
        /// <inheritdoc />
        protected override void Up(MigrationBuilder migrationBuilder)
        {
            migrationBuilder.AddColumn<string>(
                name: "BrokerPassword",
                table: "Satellites",
                type: "TEXT",
                nullable: true);

            migrationBuilder.AddColumn<string>(
                name: "LimitsJson",
                table: "Satellites",
                type: "TEXT",
                nullable: true);

            migrationBuilder.AddColumn<double>(
                name: "CourseDeg",
                table: "Positions",
                type: "REAL",
                nullable: true);

            migrationBuilder.AddColumn<double>(
                name: "SpeedKnots",
                table: "Positions",
                type: "REAL",
                nullable: true);

            migrationBuilder.AddColumn<int>(
                name: "BytesDone",
                table: "Messages",
                type: "INTEGER",
                nullable: false,
                defaultValue: 0);

            migrationBuilder.AddColumn<string>(
                name: "LeftOut",
                table: "Messages",
                type: "TEXT",
                nullable: true);

            migrationBuilder.AddColumn<bool>(
                name: "LeftOutNoticeOwed",
                table: "Messages",
                type: "INTEGER",
                nullable: false,
                defaultValue: false);

            migrationBuilder.AddColumn<long>(
                name: "SealId",
                table: "Messages",
                type: "INTEGER",
                nullable: true);

            migrationBuilder.AddColumn<byte[]>(
                name: "Signature",
                table: "Messages",
                type: "BLOB",
                nullable: true);

            migrationBuilder.AddColumn<long>(
                name: "ClockSkewS",
                table: "Links",
                type: "INTEGER",
                nullable: true);

            migrationBuilder.AddColumn<double>(
                name: "FeederBytesPerSecond",
                table: "Links",
                type: "REAL",
                nullable: true);

            migrationBuilder.AddColumn<int>(
                name: "LastUnknownBoard",
                table: "Links",
                type: "INTEGER",
                nullable: true);

            migrationBuilder.AddColumn<string>(
                name: "LimitsSentJson",
                table: "Links",
                type: "TEXT",
                nullable: true);

            migrationBuilder.AddColumn<byte[]>(
                name: "SafetyProtobuf",
                table: "Links",
                type: "BLOB",
                nullable: true);

            migrationBuilder.AddColumn<long>(
                name: "SilenceAnsweredAt",
                table: "Links",
                type: "INTEGER",
                nullable: true);

            migrationBuilder.AddColumn<int>(
                name: "UnknownBoard",
                table: "Links",
                type: "INTEGER",
                nullable: true);

            migrationBuilder.AddColumn<bool>(
                name: "IsVerified",
                table: "Inbox",
                type: "INTEGER",
                nullable: false,
                defaultValue: false);

            migrationBuilder.AddColumn<string>(
                name: "AsciiKey",
                table: "Directory",
                type: "TEXT",
                nullable: true);

            migrationBuilder.AddColumn<string>(
                name: "Ships",
                table: "Changes",
                type: "TEXT",
                nullable: true);

            migrationBuilder.CreateTable(
                name: "AirSpells",
                columns: table => new
                {
                    Id = table.Column<long>(type: "INTEGER", nullable: false)
                        .Annotation("Sqlite:Autoincrement", true),
                    SatelliteId = table.Column<int>(type: "INTEGER", nullable: false),
                    MessageId = table.Column<long>(type: "INTEGER", nullable: false),
                    StartedAt = table.Column<long>(type: "INTEGER", nullable: false),
                    LengthMs = table.Column<long>(type: "INTEGER", nullable: false)
                },
                constraints: table =>
                {
                    table.PrimaryKey("PK_AirSpells", x => x.Id);
                });

            migrationBuilder.CreateTable(
                name: "Alarms",
                columns: table => new
                {
                    Id = table.Column<long>(type: "INTEGER", nullable: false)
                        .Annotation("Sqlite:Autoincrement", true),
                    Cause = table.Column<int>(type: "INTEGER", nullable: false),
                    Subject = table.Column<string>(type: "TEXT", nullable: false),
                    Severity = table.Column<int>(type: "INTEGER", nullable: false),
                    Text = table.Column<string>(type: "TEXT", nullable: false),
                    IsLatched = table.Column<bool>(type: "INTEGER", nullable: false),
                    RaisedAt = table.Column<long>(type: "INTEGER", nullable: false),
                    ClearedAt = table.Column<long>(type: "INTEGER", nullable: true),
                    AcknowledgedAt = table.Column<long>(type: "INTEGER", nullable: true),
                    AcknowledgedBy = table.Column<string>(type: "TEXT", nullable: true),
                    Mailed = table.Column<int>(type: "INTEGER", nullable: false),
                    Posted = table.Column<int>(type: "INTEGER", nullable: false)
                },
                constraints: table =>
                {
                    table.PrimaryKey("PK_Alarms", x => x.Id);
                });

            migrationBuilder.CreateTable(
                name: "Audit",
                columns: table => new
                {
                    Id = table.Column<long>(type: "INTEGER", nullable: false)
                        .Annotation("Sqlite:Autoincrement", true),
                    Time = table.Column<long>(type: "INTEGER", nullable: false),
                    User = table.Column<string>(type: "TEXT", nullable: false),
                    Action = table.Column<string>(type: "TEXT", nullable: false),
                    Detail = table.Column<string>(type: "TEXT", nullable: true),
                    Status = table.Column<int>(type: "INTEGER", nullable: false)
                },
                constraints: table =>
                {
                    table.PrimaryKey("PK_Audit", x => x.Id);
                });

            migrationBuilder.CreateTable(
                name: "Enrolments",
                columns: table => new
                {
                    Mmsi = table.Column<uint>(type: "INTEGER", nullable: false),
                    Secret = table.Column<byte[]>(type: "BLOB", nullable: true),
                    PreviousSecret = table.Column<byte[]>(type: "BLOB", nullable: true),
                    Generation = table.Column<int>(type: "INTEGER", nullable: false),
                    ChangedAt = table.Column<long>(type: "INTEGER", nullable: false),
                    ChangedBy = table.Column<string>(type: "TEXT", nullable: false),
                    LastVerifiedAt = table.Column<long>(type: "INTEGER", nullable: true)
                },
                constraints: table =>
                {
                    table.PrimaryKey("PK_Enrolments", x => x.Mmsi);
                });

            migrationBuilder.CreateTable(
                name: "Groups",
                columns: table => new
                {
                    Key = table.Column<string>(type: "TEXT", nullable: false),
                    Name = table.Column<string>(type: "TEXT", nullable: false),
                    Ships = table.Column<string>(type: "TEXT", nullable: false)
                },
                constraints: table =>
                {
                    table.PrimaryKey("PK_Groups", x => x.Key);
                });

            migrationBuilder.CreateTable(
                name: "HeardNames",
                columns: table => new
                {
                    Mmsi = table.Column<uint>(type: "INTEGER", nullable: false),
                    Name = table.Column<string>(type: "TEXT", nullable: false)
                },
                constraints: table =>
                {
                    table.PrimaryKey("PK_HeardNames", x => x.Mmsi);
                });

            migrationBuilder.CreateTable(
                name: "InboxParts",
                columns: table => new
                {
                    Source = table.Column<uint>(type: "INTEGER", nullable: false),
                    TransactionId = table.Column<uint>(type: "INTEGER", nullable: false),
                    IsVerified = table.Column<bool>(type: "INTEGER", nullable: false),
                    Offset = table.Column<int>(type: "INTEGER", nullable: false),
                    FileBytes = table.Column<int>(type: "INTEGER", nullable: false),
                    End = table.Column<int>(type: "INTEGER", nullable: false),
                    Name = table.Column<string>(type: "TEXT", nullable: false),
                    ReceivedAt = table.Column<long>(type: "INTEGER", nullable: false),
                    InboxId = table.Column<long>(type: "INTEGER", nullable: true),
                    Bytes = table.Column<byte[]>(type: "BLOB", nullable: false)
                },
                constraints: table =>
                {
                    table.PrimaryKey("PK_InboxParts", x => new { x.Source, x.TransactionId, x.IsVerified, x.FileBytes, x.Offset });
                });

            migrationBuilder.CreateTable(
                name: "MessageParts",
                columns: table => new
                {
                    MessageId = table.Column<long>(type: "INTEGER", nullable: false),
                    Offset = table.Column<int>(type: "INTEGER", nullable: false),
                    Bytes = table.Column<byte[]>(type: "BLOB", nullable: false)
                },
                constraints: table =>
                {
                    table.PrimaryKey("PK_MessageParts", x => new { x.MessageId, x.Offset });
                });

            migrationBuilder.CreateTable(
                name: "Profiles",
                columns: table => new
                {
                    Mmsi = table.Column<uint>(type: "INTEGER", nullable: false),
                    Profile = table.Column<int>(type: "INTEGER", nullable: false),
                    IsLearnt = table.Column<bool>(type: "INTEGER", nullable: false)
                },
                constraints: table =>
                {
                    table.PrimaryKey("PK_Profiles", x => x.Mmsi);
                });

            migrationBuilder.CreateTable(
                name: "Quotas",
                columns: table => new
                {
                    Sender = table.Column<string>(type: "TEXT", nullable: false),
                    BytesPerDay = table.Column<long>(type: "INTEGER", nullable: true),
                    MessagesPerDay = table.Column<int>(type: "INTEGER", nullable: true)
                },
                constraints: table =>
                {
                    table.PrimaryKey("PK_Quotas", x => x.Sender);
                });

            migrationBuilder.CreateTable(
                name: "RemovedUsers",
                columns: table => new
                {
                    Name = table.Column<string>(type: "TEXT", nullable: false),
                    RemovedAt = table.Column<long>(type: "INTEGER", nullable: false)
                },
                constraints: table =>
                {
                    table.PrimaryKey("PK_RemovedUsers", x => x.Name);
                });

            migrationBuilder.CreateTable(
                name: "ReportPieces",
                columns: table => new
                {
                    SatelliteId = table.Column<int>(type: "INTEGER", nullable: false),
                    Offset = table.Column<int>(type: "INTEGER", nullable: false),
                    Protobuf = table.Column<byte[]>(type: "BLOB", nullable: false)
                },
                constraints: table =>
                {
                    table.PrimaryKey("PK_ReportPieces", x => new { x.SatelliteId, x.Offset });
                });

            migrationBuilder.CreateTable(
                name: "SafetyOrders",
                columns: table => new
                {
                    Id = table.Column<long>(type: "INTEGER", nullable: false)
                        .Annotation("Sqlite:Autoincrement", true),
                    SatelliteId = table.Column<int>(type: "INTEGER", nullable: false),
                    Kind = table.Column<int>(type: "INTEGER", nullable: false),
                    At = table.Column<long>(type: "INTEGER", nullable: true),
                    Who = table.Column<string>(type: "TEXT", nullable: false),
                    Protobuf = table.Column<byte[]>(type: "BLOB", nullable: false),
                    State = table.Column<int>(type: "INTEGER", nullable: false),
                    CommandId = table.Column<long>(type: "INTEGER", nullable: false),
                    Reason = table.Column<string>(type: "TEXT", nullable: true)
                },
                constraints: table =>
                {
                    table.PrimaryKey("PK_SafetyOrders", x => x.Id);
                });

            migrationBuilder.CreateIndex(
                name: "IX_Messages_LeftOutNoticeOwed",
                table: "Messages",
                column: "LeftOutNoticeOwed",
                filter: "\"LeftOutNoticeOwed\"");

            migrationBuilder.CreateIndex(
                name: "IX_Directory_AsciiKey",
                table: "Directory",
                column: "AsciiKey");

            migrationBuilder.CreateIndex(
                name: "IX_AirSpells_StartedAt",
                table: "AirSpells",
                column: "StartedAt");

            migrationBuilder.CreateIndex(
                name: "IX_Alarms_ClearedAt",
                table: "Alarms",
                column: "ClearedAt");

            migrationBuilder.CreateIndex(
                name: "IX_InboxParts_InboxId",
                table: "InboxParts",
                column: "InboxId");

            migrationBuilder.CreateIndex(
                name: "IX_SafetyOrders_SatelliteId",
                table: "SafetyOrders",
                column: "SatelliteId");
        }

        /// <inheritdoc />
        protected override void Down(MigrationBuilder migrationBuilder)
        {
            migrationBuilder.DropTable(
                name: "AirSpells");

            migrationBuilder.DropTable(
                name: "Alarms");

            migrationBuilder.DropTable(
                name: "Audit");

            migrationBuilder.DropTable(
                name: "Enrolments");

            migrationBuilder.DropTable(
                name: "Groups");

            migrationBuilder.DropTable(
                name: "HeardNames");

            migrationBuilder.DropTable(
                name: "InboxParts");

            migrationBuilder.DropTable(
                name: "MessageParts");

            migrationBuilder.DropTable(
                name: "Profiles");

            migrationBuilder.DropTable(
                name: "Quotas");

            migrationBuilder.DropTable(
                name: "RemovedUsers");

            migrationBuilder.DropTable(
                name: "ReportPieces");

            migrationBuilder.DropTable(
                name: "SafetyOrders");

            migrationBuilder.DropIndex(
                name: "IX_Messages_LeftOutNoticeOwed",
                table: "Messages");

            migrationBuilder.DropIndex(
                name: "IX_Directory_AsciiKey",
                table: "Directory");

            migrationBuilder.DropColumn(
                name: "BrokerPassword",
                table: "Satellites");

            migrationBuilder.DropColumn(
                name: "LimitsJson",
                table: "Satellites");

            migrationBuilder.DropColumn(
                name: "CourseDeg",
                table: "Positions");

            migrationBuilder.DropColumn(
                name: "SpeedKnots",
                table: "Positions");

            migrationBuilder.DropColumn(
                name: "BytesDone",
                table: "Messages");

            migrationBuilder.DropColumn(
                name: "LeftOut",
                table: "Messages");

            migrationBuilder.DropColumn(
                name: "LeftOutNoticeOwed",
                table: "Messages");

            migrationBuilder.DropColumn(
                name: "SealId",
                table: "Messages");

            migrationBuilder.DropColumn(
                name: "Signature",
                table: "Messages");

            migrationBuilder.DropColumn(
                name: "ClockSkewS",
                table: "Links");

            migrationBuilder.DropColumn(
                name: "FeederBytesPerSecond",
                table: "Links");

            migrationBuilder.DropColumn(
                name: "LastUnknownBoard",
                table: "Links");

            migrationBuilder.DropColumn(
                name: "LimitsSentJson",
                table: "Links");

            migrationBuilder.DropColumn(
                name: "SafetyProtobuf",
                table: "Links");

            migrationBuilder.DropColumn(
                name: "SilenceAnsweredAt",
                table: "Links");

            migrationBuilder.DropColumn(
                name: "UnknownBoard",
                table: "Links");

            migrationBuilder.DropColumn(
                name: "IsVerified",
                table: "Inbox");

            migrationBuilder.DropColumn(
                name: "AsciiKey",
                table: "Directory");

            migrationBuilder.DropColumn(
                name: "Ships",
                table: "Changes");
        }
    }
}
