using VdeSat.Codec;
using VdeSat.Envelopes;

namespace VdeSat.Terminal;

/// <summary>Where a large file's bytes are, and where its progress is kept.</summary>
/// <param name="Bytes">The file's length.</param>
/// <param name="BytesDone">How much of its start the shore had confirmed before.</param>
/// <param name="Read">Asks for the bytes at an offset, of a length. They may be handed over later, on the terminal's thread.</param>
/// <param name="NoteProgress">Told how much of its start the shore has confirmed.</param>
internal sealed record LargeSource(int Bytes, int BytesDone, Action<int, int, Action<byte[]>> Read, Action<int> NoteProgress)
{
    public static LargeSource InMemory(byte[] content) =>
        new(content.Length, 0, (offset, length, take) => take(content[offset..(offset + length)]), _ => { });
}

/// <summary>Sends large files to the shore in parts, each of which is confirmed as a file is. The application hears only of the whole.</summary>
internal sealed class LargeFiles(StationId ship, Func<OutgoingMessage, uint> send, Func<uint, bool> cancel, Action<MessageReport> report)
{
    // About what a pass carries, so that a satellite that is out of the ground's reach is still kept busy.
    private const int MostPartsAtOnce = 8;

    private readonly Dictionary<uint, Sending> _files = [];
    private readonly Dictionary<uint, (Sending File, int Offset)> _parts = [];

    public void Add(uint id, OutgoingMessage message, LargeSource source)
    {
        var file = new Sending(id, message, source);
        if (!_files.TryAdd(id, file))
        {
            throw new ArgumentException($"Transaction {id} is already on its way.");
        }

        Feed(file);
    }

    /// <summary>Gives a file up, if it is one of these.</summary>
    public bool Cancel(uint id, long slot)
    {
        if (!_files.TryGetValue(id, out Sending? file))
        {
            return false;
        }

        End(file, new MessageReport(id, MessageStage.Cancelled, Hindrance.None, SatelliteTrack.Unknown, new Slot(slot)));
        return true;
    }

    /// <summary>Passes a report on, unless it is only of a part.</summary>
    public void Follow(MessageReport news)
    {
        if (!_parts.TryGetValue(news.TransactionId, out (Sending File, int Offset) part))
        {
            report(news);
            return;
        }

        Sending file = part.File;
        if (!news.IsFinal)
        {
            if (news.Stage != MessageStage.Accepted || news.TransactionId == file.Id)
            {
                report(news with { TransactionId = file.Id });
            }

            return;
        }

        _parts.Remove(news.TransactionId);
        file.Unconfirmed.Remove(part.Offset);
        if (news.Stage != MessageStage.Delivered || news.TransactionId == file.Id)
        {
            End(file, news with { TransactionId = file.Id });
        }
        else
        {
            file.Source.NoteProgress(file.Unconfirmed.Count > 0 ? file.Unconfirmed.Min : file.Next);
            Feed(file);
        }
    }

    private void End(Sending file, MessageReport news)
    {
        if (_files.Remove(file.Id))
        {
            _parts.Where(part => part.Value.File == file).ToList().ForEach(part => cancel(part.Key));
            report(news);
        }
    }

    // The last part waits for all the others, so that its confirmation stands for the file.
    private void Feed(Sending file)
    {
        int bytes = file.Source.Bytes;
        while (file.Next < bytes && file.Unconfirmed.Count < (bytes - file.Next > FilePart.Unit ? MostPartsAtOnce : 1))
        {
            int offset = file.Next;
            file.Unconfirmed.Add(offset);
            file.Next += FilePart.Unit;
            file.Source.Read(offset, Math.Min(FilePart.Unit, bytes - offset), content => Send(file, offset, content));
        }
    }

    private void Send(Sending file, int offset, byte[] content)
    {
        if (_files.GetValueOrDefault(file.Id) != file)
        {
            return;
        }

        OutgoingMessage message = file.Message;
        var piece = new Datagram { Source = ship, TransactionId = file.Id, SubAddress = message.SubAddress, Name = message.Name, Content = content };
        Datagram envelope = new FilePart(piece, file.Source.Bytes, offset).ToEnvelope();
        _parts[envelope.TransactionId] = (file, offset);
        send(message with { Content = envelope.Content, Name = envelope.Name, TransactionId = envelope.TransactionId });
    }

    private sealed class Sending(uint id, OutgoingMessage message, LargeSource source)
    {
        public uint Id => id;

        public OutgoingMessage Message => message;

        public LargeSource Source => source;

        /// <summary>The offset of the first part that has not been sent.</summary>
        public int Next { get; set; } = source.BytesDone;

        public SortedSet<int> Unconfirmed { get; } = [];
    }
}
