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

            migrationBuilder.CreateIndex(
                name: "IX_Messages_LeftOutNoticeOwed",
                table: "Messages",
                column: "LeftOutNoticeOwed",
                filter: "\"LeftOutNoticeOwed\"");

            migrationBuilder.CreateIndex(
                name: "IX_Directory_AsciiKey",
                table: "Directory",
                column: "AsciiKey");
        }

        /// <inheritdoc />
        protected override void Down(MigrationBuilder migrationBuilder)
        {
            migrationBuilder.DropTable(
                name: "HeardNames");

            migrationBuilder.DropTable(
                name: "Profiles");

            migrationBuilder.DropTable(
                name: "RemovedUsers");

            migrationBuilder.DropIndex(
                name: "IX_Messages_LeftOutNoticeOwed",
                table: "Messages");

            migrationBuilder.DropIndex(
                name: "IX_Directory_AsciiKey",
                table: "Directory");

            migrationBuilder.DropColumn(
                name: "CourseDeg",
                table: "Positions");

            migrationBuilder.DropColumn(
                name: "SpeedKnots",
                table: "Positions");

            migrationBuilder.DropColumn(
                name: "LeftOut",
                table: "Messages");

            migrationBuilder.DropColumn(
                name: "LeftOutNoticeOwed",
                table: "Messages");

            migrationBuilder.DropColumn(
                name: "AsciiKey",
                table: "Directory");

            migrationBuilder.DropColumn(
                name: "Ships",
                table: "Changes");
        }
    }
}
