using System.Reflection;
using VdeSat.Codec;
using Xunit.Sdk;

namespace VdeSat.Flight.Tests;

/// <summary>Damages a core in mid-transfer, as a defect or an upset in memory would, to see each check fire.</summary>
public sealed class InvariantTests
{
    private readonly Air _air = new();
    private readonly TestSatellite _satellite;
    private readonly TestShip _ship;
    private readonly MessageEntry _entry;

    public InvariantTests()
    {
        _satellite = _air.AddSatellite();
        _ship = _air.AddShip();
        long id = _satellite.SendFile(Ship, _air.Bytes(200_000));
        _air.Run(5, () => _satellite.Journey(id).Contains(EventCode.Allocated));
        _entry = Part<MessageTable>(_satellite.Core).Find(id)!;
    }

    public static TheoryData<Invariant> All => [.. Enum.GetValues<Invariant>().Where(invariant => invariant != Invariant.None)];

    private static StationId Ship => new(257_000_001);

    private FlightContext Context => Part<FlightContext>(_satellite.Core);

    private Invariant[] Failed => [.. _satellite.Events.Where(e => e.Code == EventCode.CheckFailed).Select(e => (Invariant)e.Value)];

    [Theory]
    [MemberData(nameof(All))]
    public void A_broken_invariant_raises_an_event_that_names_it_and_the_manual_lists_it(Invariant invariant)
    {
        _satellite.IsDamaged = true;

        Break(invariant);

        Assert.Contains(invariant, Failed);
        Assert.Contains($"| {(int)invariant} | `{invariant}` |", File.ReadAllText(Path.Combine(Needs.Root, "docs/payload-states.md")));
    }

    [Fact]
    public void Lasting_damage_is_found_in_flight_and_reported_once_a_frame_while_the_core_carries_on()
    {
        _satellite.IsDamaged = true;
        _entry.Contact!.Users++;

        _air.Run(20, () => _ship.Inbox.Count > 0);
        _air.Run(2);

        long[] frames = [.. _satellite.Events.Where(e => e.Code == EventCode.CheckFailed).Select(e => e.Slot.Frame)];
        Assert.True(frames.Length >= 2);
        Assert.Equal(frames.Distinct(), frames);
        Assert.Equal([Invariant.ContactsCounted], Failed.Distinct());
        Assert.Single(_ship.Inbox);
    }

    [Fact]
    public void A_failed_check_fails_an_ordinary_test()
    {
        _entry.Contact!.Users++;

        Assert.Contains("ContactsCounted", Assert.Throws<FailException>(() => _air.Run(1)).Message);
    }

    private static T Part<T>(object owner) => (T)owner.GetType().GetFields(BindingFlags.Instance | BindingFlags.NonPublic)
        .Single(field => field.FieldType == typeof(T)).GetValue(owner)!;

    private void Break(Invariant invariant)
    {
        FlightCore core = _satellite.Core;
        Grant grant = Part<GrantBook>(core).At(0);
        CyclePlan plan = Part<CyclePlan>(Part<AnnouncementChannel>(core));
        UplinkSession[] uplinks = Part<UplinkChannel>(core).Sessions;
        switch (invariant)
        {
            case Invariant.MessageTransition:
                _entry.AwaitAnswer();
                break;
            case Invariant.DownlinkTransition:
                Part<DownlinkChannel>(core).Sessions[^1].NoteNotification();
                break;
            case Invariant.UplinkTransition:
                uplinks[0].Complete();
                break;
            case Invariant.GrantsApart:
                plan.Give(grant, new StationId(257_000_002), 1, grant.Waveform!, 0);
                break;
            case Invariant.GrantFitsTurn:
                grant.Bursts = grant.Slots + 1;
                break;
            case Invariant.GrantsBounded:
                for (int entry = 0; entry <= ResourceAllocation.Entries; entry++)
                {
                    plan.Give(grant, Ship, 1, grant.Waveform!, 0);
                }

                break;
            case Invariant.HalfDuplex:
                grant.AckSlot = grant.Start;
                _air.Run(1, () => Failed.Length > 0);
                break;
            case Invariant.SilenceKept:
                core.SetSilence(SilenceCause.Command, true);
                Context.Send(grant.DownlinkHz, Context.DownlinkSignalling, 1);
                break;
            case Invariant.BurstFits:
                Context.Send(grant.DownlinkHz, Context.DownlinkSignalling, Context.DownlinkSignalling.PayloadBytes + 1);
                break;
            case Invariant.FragmentDue:
                FillGrantsUntilNoFragmentIsLeft();
                break;
            case Invariant.OneOwner:
                Part<DownlinkChannel>(core).Sessions[^1].Open(_entry, SessionForm.Datagram);
                break;
            case Invariant.OneUplinkPerShip:
                uplinks[0].Request(_entry.Contact!);
                uplinks[1].Request(_entry.Contact!);
                break;
            case Invariant.QueueSound:
                _entry.End(gotThrough: true);
                break;
            case Invariant.ContactsCounted:
                _entry.Contact!.Users--;
                break;
            case Invariant.ReceiptsBounded:
                ReceiptLists receipts = Part<ReceiptLists>(Part<RandomAccessChannel>(Part<BurstReceiver>(core)));
                while (receipts.HasRoom)
                {
                    receipts.QueueAck(Ship, isRefused: false);
                }

                receipts.QueueAck(Ship, isRefused: false);
                break;
        }

        Part<Auditor>(core).CheckCycle();
    }

    private void FillGrantsUntilNoFragmentIsLeft()
    {
        GrantBook book = Part<GrantBook>(_satellite.Core);
        DownlinkScheduler scheduler = Part<DownlinkScheduler>(Part<CyclePlanner>(Part<AnnouncementChannel>(_satellite.Core)));
        for (int round = 0; round < 1000 && Failed.Length == 0; round++)
        {
            for (int age = 0; age < book.Count; age++)
            {
                book.At(age).Open = 0;
            }

            scheduler.Assign();
        }
    }
}
