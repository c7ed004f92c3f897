namespace VdeSat.Orbits;

/// <summary>Every term of a budget at one elevation, in the order of M.2092-1 Tables 53 to 56 and 58.</summary>
internal sealed class BudgetRow(LinkBudget budget, double channelBandwidthHz, double elevationDeg)
{
    public double ElevationDeg => elevationDeg;

    public double RangeKm { get; } = budget.RangeKm(elevationDeg);

    public double PfdMaskDb => FluxDensity.MaskDb(elevationDeg);

    public double PfdDb => PfdMaskDb - PfdMarginDb;

    public double MaxEirpDbw => FluxDensity.MaxEirpDbw(elevationDeg, RangeKm, channelBandwidthHz);

    public double SatelliteGainDbi => budget.SatelliteGainDbi(elevationDeg);

    /// <summary>The EIRP of the signal's power density carried across the whole channel, as Table 55 counts it.</summary>
    public double ChannelEirpDbw => MaxEirpDbw - PfdMarginDb;

    public double PfdMarginDb => budget.MaskMarginDb(elevationDeg, RangeKm);

    public double SatelliteEirpDbw => budget.SatellitePowerDbw + SatelliteGainDbi;

    public double PathLossDb => budget.PathLossDb(RangeKm);

    public double ShipGainDbi => LinkBudget.ShipGainDbi(elevationDeg);

    public double DownlinkCarrierDbm => budget.DownlinkCarrierDbm(elevationDeg, RangeKm);

    /// <summary>Against the ship receiver's own noise alone.</summary>
    public double DownlinkCn0DbHz => DownlinkCarrierDbm - LinkBudget.NoiseDbmPerHz(LinkBudget.ShipNoiseKelvin);

    /// <summary>Against noise and interference.</summary>
    public double DownlinkCn0I0DbHz => budget.DownlinkCn0DbHz(elevationDeg, RangeKm);

    public double ShipEirpDbw => budget.Options.ShipPowerDbw + ShipGainDbi;

    public double UplinkCarrierDbw => budget.UplinkCarrierDbm(elevationDeg, RangeKm) - 30;

    public double UplinkCn0DbHz => budget.UplinkCn0DbHz(elevationDeg, RangeKm);
}
