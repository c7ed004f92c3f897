using System.Security.Cryptography;
using System.Text;
using System.Text.RegularExpressions;
using Microsoft.Extensions.Logging;
using VdeSat.Files;
using VdeSat.Files.Storage;
using VdeSat.Gateway.Accepting;
using VdeSat.Gateway.Configuration;
using VdeSat.Gateway.Hosting;
using VdeSat.Gateway.Messages;

namespace VdeSat.Gateway.Drop;

/// <summary>
/// Sends the files that an SFTP user has marked as whole. An upload that broke off leaves a closed, quiet file, just as a finished
/// one does, so nothing but the uploader's own rename to <c>.ready</c> can tell them apart.
/// </summary>
internal sealed partial class DropFolder : IDisposable
{
    private const string Via = "sftp";
    private const string Ready = ".ready";
    private const string Claimed = ".sending";
    private const int KeyLength = 16;

    // A link would let an SFTP user send any file that the gateway can read.
    private static readonly EnumerationOptions NoLinks = new() { AttributesToSkip = FileAttributes.ReparsePoint, IgnoreInaccessible = true };

    private readonly DropFolderConfig _config;
    private readonly Intake _intake;
    private readonly ILogger _log;
    private readonly string _root;
    private readonly InPlaceUploads _writtenInPlace;
    private Dictionary<string, (long Length, DateTime Written)> _lastSeen = [];

    public DropFolder(DropFolderConfig config, Intake intake, ILogger log)
    {
        (_config, _intake, _log) = (config, intake, log);
        Directory.CreateDirectory(config.Path);
        _root = HeldFolder.Resolve(config.Path);
        _writtenInPlace = new InPlaceUploads(_root, Ready);
        string place = config.To is null ? "in a subfolder named after the ship (its MMSI or name, or 'all')" : "here";
        string readme = Path.Combine(config.Path, "README.txt");
        if (!Path.Exists(readme))
        {
            DurableFile.Write(readme, Encoding.UTF8.GetBytes($"""
                To send a file, upload it {place}, then rename it so that it ends in {Ready}:

                    put chart.png
                    rename chart.png chart.png{Ready}

                Never upload straight to the {Ready} name: the rename is what says that the file is whole.
                Once it is accepted, chart.png.accepted holds its message ID. If not, chart.png.error says why.

                """));
        }
    }

    public Task RunAsync(CancellationToken stop) => Chore.RepeatAsync($"Drop folder {_config.Path}", ScanAsync, _log, stop);

    public void Dispose() => _writtenInPlace.Dispose();

    private async Task<bool> ScanAsync(CancellationToken stop)
    {
        _writtenInPlace.ForgetMissing();
        Dictionary<string, (long, DateTime)> before = _lastSeen;
        _lastSeen = [];
        IOException? fault = null;
        foreach (FileInfo file in MarkedFiles())
        {
            _writtenInPlace.Inspect(file.FullName);

            // A file that is still growing under a marked name is left until it rests.
            _lastSeen[file.FullName] = (file.Length, file.LastWriteTimeUtc);
            if (before.GetValueOrDefault(file.FullName) != _lastSeen[file.FullName] || stop.IsCancellationRequested)
            {
                continue;
            }

            try
            {
                await SendAsync(file, _config.To ?? (file.DirectoryName == _root ? null : file.Directory!.Name));
            }
            catch (Exception e) when (e is IOException or UnauthorizedAccessException)
            {
                fault = new IOException(SafeText.Line(e.Message), e);
                if (Intake.IsTemporary(e))
                {
                    break;
                }
            }
        }

        return fault is null ? false : throw fault;
    }

    private List<FileInfo> MarkedFiles()
    {
        var root = new DirectoryInfo(_root);
        IEnumerable<DirectoryInfo> folders = _config.To is null ? root.EnumerateDirectories("*", NoLinks).Prepend(root) : [root];
        return [.. folders.SelectMany(folder => folder.EnumerateFiles("*", NoLinks)).Where(IsMarked).OrderBy(file => file.LastWriteTimeUtc)];
    }

    private static bool IsMarked(FileInfo file) => file.Name.EndsWith(Ready, StringComparison.Ordinal) || ClaimName().IsMatch(file.Name);

    // An uploader's own temporary name may end in .sending too.
    [GeneratedRegex(@".\.[0-9a-f]{16}\.sending\z")]
    private static partial Regex ClaimName();

    private async Task SendAsync(FileInfo file, string? to)
    {
        using var folder = new HeldFolder(file.DirectoryName!);

        string claim = file.Name;
        bool wasRenamed = !_writtenInPlace.Contains(file.FullName);
        bool isNew = !claim.EndsWith(Claimed, StringComparison.Ordinal);
        string name = isNew ? SafeFileName.From(claim[..^Ready.Length], "message") : claim[..^(1 + KeyLength + Claimed.Length)];
        if (isNew && wasRenamed)
        {
            // This name holds the idempotency key, so a gateway that dies between accepting and deleting sends nothing twice.
            claim = $"{name}.{RandomNumberGenerator.GetHexString(KeyLength, lowercase: true)}{Claimed}";
            File.Move(folder[file.Name], folder[claim], overwrite: true);
        }

        try
        {
            RefusedException.Unless(wasRenamed, $"it was uploaded straight to its {Ready} name; upload it first, and then rename it");
            RefusedException.Unless(to is not null, "put the file in a subfolder named after its ship");
            byte[] content = folder.Read(claim, _intake.MaxMessageBytes);
            Receipt receipt = await _intake.SubmitAsync(_config.Sending, Via, to, name, content, $"{Via}:{claim[name.Length..]}");
            DurableFile.Write(folder[name + ".accepted"], Encoding.UTF8.GetBytes($"{receipt.Id}\n"));
            File.Delete(folder[name + ".error"]);
            File.Delete(folder[claim]);
        }
        catch (Exception e) when (e is RefusedException or FormatException && !Intake.IsTemporary(e))
        {
            _intake.CountRefusal(Via, e);
            _log.LogWarning("{File} in {Folder} was refused: {Cause}", SafeText.Line(name), _config.Path, e.Message);
            DurableFile.Write(folder[name + ".error"], Encoding.UTF8.GetBytes(e.Message + "\n"));
            File.Delete(folder[name + ".accepted"]);
            File.Move(folder[claim], folder[name + ".refused"], overwrite: true);

            // Not before the move: if the refusal cannot be written, the next scan must still know not to send the file.
            _writtenInPlace.Forget(file.FullName);
        }
    }
}
