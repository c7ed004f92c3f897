using System.CommandLine;
using NodaTime;
using VdeSat.Codec;
using VdeSat.CommandLine;
using VdeSat.Files;
using VdeSat.Gateway.BoardFiles;

namespace VdeSat.Cli;

/// <summary>The <c>sbb</c> commands that work on files alone.</summary>
internal static partial class SbbCommand
{
    public static Command Create() => new("sbb", WithExample("Write, check, sign and upload bulletin boards.", "new board.yaml"))
    {
        New(), Check(), Show(), Diff(), Keygen(), Sign(), Upload(), History(), Rollback(),
    };

    private static Instant Now => SystemClock.Instance.GetCurrentInstant();

    private static string WithExample(string description, string example) => $"{description}\n\nExample:\n  vdesat sbb {example}";

    private static Argument<string> BoardArgument(string name = "FILE") => new(name)
    {
        Description = "A board, as YAML or as its signed 191 bytes.",
    };

    private static Option<string?> KeyOption(string description) => new("--key") { HelpName = "PEM", Description = description };

    private static Option<bool> JsonOption() => new("--json") { Description = "Print one JSON object a line." };

    private static string Named(string path) => path.Length > 0 ? path : throw new InputException("a file's name cannot be empty");

    private static int SatelliteId(string text) => byte.TryParse(text, out byte id)
        ? id
        : throw new InputException($"{InputException.Quote(text)} is not a satellite's ID, which is a number from 0 to 255");

    private static Command New()
    {
        var file = new Argument<string?>("FILE")
        {
            Arity = ArgumentArity.ZeroOrOne,
            Description = "Where to write it. Default: standard output.",
        };
        var satellite = new Option<string?>("--satellite") { HelpName = "ID", Description = "The satellite's ID, 0 to 255. Default: 1." };
        var from = new Option<string?>("--from")
        {
            HelpName = "FILE",
            Description = "Make the next version of this board, not the default one.",
        };
        var command = new Command("new", WithExample("Write the standard's default board as commented YAML.", "new board.yaml --satellite 1"))
        {
            file, satellite, from,
        };
        command.SetAction(parsed =>
        {
            BulletinBoard board = parsed.GetValue(from) is string earlier ? BoardFile.Load(earlier).Successor() : new BulletinBoard
            {
                Satellite = 1,
            };
            if (parsed.GetValue(satellite) is string id)
            {
                board.Satellite = SatelliteId(id);
            }

            if (parsed.GetValue(file) is not string path)
            {
                Console.Out.Write(BoardWriter.Yaml(board));
                return ExitCode.Done;
            }

            if (Path.Exists(Named(path)))
            {
                return Output.Fail($"{path}: this exists already; choose another name");
            }

            File.WriteAllText(path, BoardWriter.Yaml(board));
            Console.WriteLine(Output.Printable($"Wrote {path}. Edit it, then run: vdesat sbb check {path}"));
            return ExitCode.Done;
        });
        return command;
    }

    private static Command Check()
    {
        (Argument<string> file, Option<bool> json) = (BoardArgument(), JsonOption());
        Option<string?> key = KeyOption("Check its signature with this key too.");
        var readings = new ReadingsOption();
        var command = new Command("check", WithExample("Say why a board cannot be used. The exit code is 1 if it cannot.", "check board.yaml"))
        {
            file, key, json, readings,
        };
        command.SetAction(parsed =>
        {
            var board = BoardFile.Load(parsed.GetRequiredValue(file));
            List<string> problems = board.Problems();
            SignatureCoverage coverage = readings.Load(parsed).BoardSignature;
            if (parsed.GetValue(key) is string pem && !BoardKeys.Verify(board.Board, pem, coverage))
            {
                string fault = BoardSignature.IsPresent(board.Board) ? $"was not signed with {pem}, or has changed" : "is not signed";
                problems.Add($"{board.Source}: the board {fault}");
            }

            if (parsed.GetValue(json))
            {
                Output.Json(new { Ok = problems.Count == 0, Problems = problems, Warnings = board.Warnings(Now) });
            }
            else
            {
                board.Warnings(Now).ForEach(Output.Warn);
                string verdict = $"{board.Source}: OK: {BoardWords.Summary(board.Board)}";
                Console.WriteLine(string.Join('\n', problems.DefaultIfEmpty(verdict).Select(Output.Printable)));
            }

            return problems.Count == 0 ? ExitCode.Done : ExitCode.CheckFailed;
        });
        return command;
    }

    private static Command Show()
    {
        Argument<string> file = BoardArgument();
        var svg = new Option<string?>("--out") { HelpName = "FILE.svg", Description = "Save the whole frame as a picture too." };
        var command = new Command("show", WithExample("Draw a board's slot map.", "show board.yaml --out map.svg")) { file, svg };
        command.SetAction(parsed =>
        {
            BulletinBoard board = BoardFile.Load(parsed.GetRequiredValue(file)).Usable();
            Console.Out.Write($"Bulletin board of {BoardWords.Summary(board)}\n\n{SlotMapDrawing.Text(board)}");
            if (parsed.GetValue(svg) is string path)
            {
                File.WriteAllText(NotInput(path, parsed.GetValue(file)), SlotMapDrawing.Svg(board));
            }
        });
        return command;
    }

    private static Command Diff()
    {
        (Argument<string> before, Argument<string> after, Option<bool> json) = (BoardArgument("BEFORE"), BoardArgument("AFTER"), JsonOption());
        var command = new Command(
            "diff", WithExample("List what differs between two boards.", "diff board.yaml next.yaml")) { before, after, json };
        command.SetAction(parsed =>
        {
            BulletinBoard old = BoardFile.Load(parsed.GetRequiredValue(before)).Board;
            BulletinBoard next = BoardFile.Load(parsed.GetRequiredValue(after)).Board;
            List<BoardChange> changes = BoardDiff.Between(old, next);
            if (parsed.GetValue(json))
            {
                changes.ForEach(Output.Json);
            }
            else if (changes.Count == 0)
            {
                Console.WriteLine("The boards are the same.");
            }
            else
            {
                Output.Table(["Setting", "Before", "After"], changes.Select(change => new[] { change.Setting, change.Before, change.After }));
            }

            if (changes.Count > 0 && (old.Satellite, old.Version) == (next.Satellite, next.Version))
            {
                Output.Warn($"both are version {next.Version}, and ships tell boards apart by version alone");
            }
        });
        return command;
    }

    private static Command Keygen()
    {
        var file = new Argument<string>("FILE") { Arity = ArgumentArity.ZeroOrOne, Description = "The private key. Default: board-key.pem." };
        var command = new Command("keygen", WithExample("Make a P-256 key pair for signing boards.", "keygen board-key.pem")) { file };
        command.SetAction(parsed =>
        {
            string path = Named(parsed.GetValue(file) ?? "board-key.pem");
            Console.WriteLine(Output.Printable($"Wrote {path}, to keep secret, and {BoardKeys.Generate(path)}, to give to ships."));
        });
        return command;
    }

    private static Command Sign()
    {
        (Argument<string> file, Option<string?> key) = (BoardArgument(), KeyOption("The private key."));
        key.Required = true;
        var signed = new Option<string>("--out") { Required = true, HelpName = "FILE", Description = "Where to write the signed 191 bytes." };
        const string Description = "Sign a board where the key is kept, to upload it from elsewhere.";
        var readings = new ReadingsOption();
        var command = new Command("sign", WithExample(Description, "sign board.yaml --key board-key.pem --out board.sbb"))
        {
            file, key, signed, readings,
        };
        command.SetAction(parsed =>
        {
            BulletinBoard board = BoardFile.Load(parsed.GetRequiredValue(file)).Usable();
            BoardKeys.Sign(board, parsed.GetValue(key)!, Now, readings.Load(parsed).BoardSignature);
            string path = NotInput(parsed.GetRequiredValue(signed), parsed.GetValue(file), parsed.GetValue(key), parsed.GetValue(readings));
            File.WriteAllBytes(path, board.Bytes);
            Console.WriteLine($"Signed {BoardWords.Summary(board)}");
        });
        return command;
    }

    private static string NotInput(string output, params string?[] inputs) =>
        inputs.OfType<string>().Any(input => Path.GetFullPath(input) == Path.GetFullPath(Named(output)))
            ? throw new InputException(output, 0, "--out would overwrite a file that the command reads; choose another name")
            : output;
}
