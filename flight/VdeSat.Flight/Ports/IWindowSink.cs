using VdeSat.Codec;

namespace VdeSat.Flight;

/// <summary>A board's receiver, as it learns where to look.</summary>
public interface IWindowSink
{
    /// <summary>Bursts of a link may have started in a slot, on a carrier.</summary>
    void Expect(Slot slot, int carrierHz, LinkId link);
}
