using Google.Protobuf;
using Microsoft.EntityFrameworkCore;
using NodaTime;
using VdeSat.Feeder;
using VdeSat.Gateway.Planning;
using VdeSat.Gateway.Satellites;

namespace VdeSat.Gateway.HandingUp;

/// <summary>Stores what each feeder link must remember across a restart, and tells the plan its rate and its backlog.</summary>
internal sealed class FeederLinks(GroundFeeder feeder, Planner planner)
{
    // A smaller change of the measured rate is not worth a new plan.
    private const double RateTolerance = 0.1;

    // Less than this is quickly sent again to another satellite.
    private const int WorthResumingBytes = 16 * 1024;

    // About an orbit.
    private static readonly Duration WorthWaiting = Duration.FromHours(2);

    private readonly Dictionary<int, PieceRows> _pieces = [];

    public bool HasPiecesToStore => _pieces.Values.Any(rows => rows.HasChanges);

    /// <summary>Gives a satellite's new session what the database has of its link.</summary>
    public void Restore(Step step, Spacecraft satellite)
    {
        (int id, SatelliteLink link) = (satellite.Id, satellite.Link);
        List<ReportPiece> stored = [.. step.Db.ReportPieces.AsNoTracking().Where(p => p.SatelliteId == id).OrderBy(p => p.Offset)];
        _pieces[id] = new PieceRows(id, stored);
        feeder.Restore(id, new FeederMemory(_pieces[id], (ulong)link.StoreId, (ulong)Math.Max(0, link.LastReport), link.FeederBytesPerSecond));
        satellite.Carrier.FeederBytesPerSecond = link.FeederBytesPerSecond;
    }

    public void Forget(int satellite) => _pieces.Remove(satellite);

    /// <summary>The feeder IDs of the messages that a contact's end has cut, and that had better wait for the next than start again.</summary>
    public IEnumerable<long> WorthResuming(Step step, Spacecraft satellite) =>
        satellite.Carrier.Contacts?.Exists(contact => contact.Start > step.Now && contact.Start < step.Now + WorthWaiting) == true
            ? feeder.MessagesBegun(satellite.Id, WorthResumingBytes).Select(id => (long)id)
            : [];

    public void Tend(Step step, Spacecraft satellite)
    {
        _pieces[satellite.Id].Store(step);
        if (feeder.BytesPerSecond(satellite.Id) is not { } rate)
        {
            return;
        }

        Carrier carrier = satellite.Carrier;
        if (carrier.FeederBytesPerSecond is not { } planned || Math.Abs(rate - planned) > RateTolerance * planned)
        {
            step.Edit(satellite).FeederBytesPerSecond = carrier.FeederBytesPerSecond = rate;
            planner.Invalidate();
        }

        carrier.Backlog = new FeederLoad();
        foreach ((int priority, int bytes) in feeder.Backlog(satellite.Id))
        {
            carrier.Backlog.Add(priority, bytes);
        }
    }

    /// <summary>One satellite's unfinished report. Changes wait for the next transaction, so a report that is quick writes nothing.</summary>
    private sealed class PieceRows(int satellite, List<ReportPiece> stored) : IPieceStore
    {
        private readonly List<Piece> _added = [];
        private bool _hasRows = stored.Count > 0;
        private bool _areRowsStale;

        public bool HasChanges => _added.Count > 0 || _areRowsStale;

        public IEnumerable<Piece> Load()
        {
            List<Piece> pieces = stored.ConvertAll(row => Piece.Parser.ParseFrom(row.Protobuf));
            stored.Clear();
            return pieces;
        }

        public void Add(Piece piece) => _added.Add(piece);

        public void Drop(ulong parcel)
        {
            _added.Clear();
            _areRowsStale = _hasRows;
        }

        public void Store(Step step)
        {
            if (_areRowsStale)
            {
                int id = satellite;
                step.Db.ReportPieces.Where(p => p.SatelliteId == id).ExecuteDelete();
                _hasRows = _areRowsStale = false;
            }

            step.Db.ReportPieces.AddRange(
                _added.Select(piece => new ReportPiece { SatelliteId = satellite, Offset = piece.Offset, Protobuf = piece.ToByteArray() }));
            _hasRows |= _added.Count > 0;
            _added.Clear();
        }
    }
}
