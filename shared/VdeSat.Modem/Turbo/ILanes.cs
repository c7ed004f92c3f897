namespace VdeSat.Modem.Turbo;

/// <summary>
/// The 16-bit vector operations of <see cref="MapKernel{TVector, TLanes}"/>, at one vector width. Sums wrap round. Path metrics
/// are unsigned and log-likelihood ratios are signed, so there is a maximum for each.
/// </summary>
internal unsafe interface ILanes<TVector>
    where TVector : unmanaged
{
    static abstract int Count { get; }

    static abstract TVector All(short value);

    static abstract TVector Load(short* source);

    static abstract void Store(TVector value, short* destination);

    static abstract TVector Add(TVector a, TVector b);

    static abstract TVector Subtract(TVector a, TVector b);

    static abstract TVector MaxUnsigned(TVector a, TVector b);

    /// <summary>The mean, rounded up.</summary>
    static abstract TVector MeanUnsigned(TVector a, TVector b);

    static abstract TVector Clamp(TVector value, TVector low, TVector high);

    /// <summary>The lower of <paramref name="least"/> and the size of <paramref name="after"/>, negated if its sign is new.</summary>
    static abstract TVector Margin(TVector least, TVector before, TVector after);
}
