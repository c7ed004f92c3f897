using System.Buffers;

namespace VdeSat.Modem.Dsp;

/// <summary>
/// A pool for large arrays, which lends the smallest that is long enough. The runtime's pools round up to a power of two and lend
/// within that size only, so they hold about twice the memory.
/// </summary>
internal sealed class BestFitPool<T> : ArrayPool<T>
{
    // Doppler stretches a burst by a few samples, which must not call for a new array.
    private const int LengthStep = 1 << 12;

    private const int MaxIdleArrays = 64;

    private readonly Lock _gate = new();

    // Shortest first.
    private readonly List<T[]> _idle = [];

    public override T[] Rent(int minimumLength)
    {
        lock (_gate)
        {
            int place = PlaceOf(minimumLength);
            if (place < _idle.Count)
            {
                T[] array = _idle[place];
                _idle.RemoveAt(place);
                return array;
            }

            // The new array serves for whatever the longest idle one did.
            if (_idle.Count > 0)
            {
                _idle.RemoveAt(_idle.Count - 1);
            }
        }

        return new T[((minimumLength / LengthStep) + 1) * LengthStep];
    }

    public override void Return(T[] array, bool clearArray = false)
    {
        if (clearArray)
        {
            Array.Clear(array);
        }

        lock (_gate)
        {
            _idle.Insert(PlaceOf(array.Length), array);
            if (_idle.Count > MaxIdleArrays)
            {
                _idle.RemoveAt(0);
            }
        }
    }

    private int PlaceOf(int length)
    {
        int place = 0;
        while (place < _idle.Count && _idle[place].Length < length)
        {
            place++;
        }

        return place;
    }
}
