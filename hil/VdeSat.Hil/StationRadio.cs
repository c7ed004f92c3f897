using VdeSat.Hil.Rig;
using VdeSat.Hil.Soapy;
using VdeSat.Modem.Radio;
using VdeSat.Modem.Stations;

namespace VdeSat.Hil;

/// <summary>Runs a payload or a ship on a SoapySDR device, alone or as part of a rig.</summary>
internal static class StationRadio
{
    public static void Run(IStation station, string radio, bool transmit, string? rigFolder, DriverOptions options, CancellationToken token)
    {
        Func<IRadio> open = SoapyRadio.Opener(radio, transmit, options.Log ?? (_ => { }));
        if (rigFolder is null)
        {
            new StationDriver(station, open, options).Run(token);
        }
        else
        {
            new RigAgent(rigFolder).Run(station, open, options, token);
        }
    }
}
