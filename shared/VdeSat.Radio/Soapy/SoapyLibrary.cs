using System.Runtime.InteropServices;

namespace VdeSat.Radio.Soapy;

/// <summary>Finds libSoapySDR and its devices, and says what to install when either is missing.</summary>
public static unsafe class SoapyLibrary
{
    private const string InstallHint = "On Debian or Ubuntu: apt install --no-install-recommends";
    private static readonly string[] Names = ["libSoapySDR.so.0.8", "libSoapySDR.0.8.dylib", "SoapySDR"];
    private static readonly Lock Gate = new();
    private static readonly HashSet<string> Modules = [];
    private static nint _library;

    /// <summary>Loads the library, or the one that <c>VDESAT_SOAPY_LIBRARY</c> names.</summary>
    public static void Load()
    {
        lock (Gate)
        {
            if (_library == 0)
            {
                _library = Find(Environment.GetEnvironmentVariable("VDESAT_SOAPY_LIBRARY") is { Length: > 0 } path ? [path] : Names);
                NativeLibrary.SetDllImportResolver(typeof(SoapyLibrary).Assembly, (name, _, _) => name == SoapyNative.Library ? _library : 0);

                // Loading any module by hand turns the automatic loading off, so the installed ones go first.
                SoapyNative.LoadModules();
            }
        }
    }

    public static nint Find(string[] names)
    {
        foreach (string name in names)
        {
            if (NativeLibrary.TryLoad(name, out nint library))
            {
                string? abi = NativeLibrary.TryGetExport(library, "SoapySDR_getABIVersion", out nint export)
                    ? Marshal.PtrToStringUTF8(((delegate* unmanaged<nint>)export)())
                    : null;
                return abi is not null && abi.StartsWith("0.8", StringComparison.Ordinal)
                    ? library
                    : throw new IOException($"{name} is not SoapySDR 0.8 (found: {abi ?? "another library"}). {InstallHint} libsoapysdr0.8");
            }
        }

        throw new IOException($"SoapySDR 0.8 is not installed (looked for {string.Join(", ", names)}). {InstallHint} libsoapysdr0.8");
    }

    /// <summary>Opens the device. Only the module of the driver that is named is asked to search.</summary>
    public static SoapyDevice Open(RadioSpec spec)
    {
        Load(spec);
        SoapyDevice device = SoapyNative.Make(spec.DeviceArguments);
        if (device.IsInvalid)
        {
            string cause = Marshal.PtrToStringUTF8(SoapyNative.LastError()) ?? "";
            device.Dispose();
            throw Missing(spec, cause.Trim().TrimEnd('.'));
        }

        return device;
    }

    /// <summary>Checks that the driver finds something, without opening it.</summary>
    public static void RequireDriver(RadioSpec spec)
    {
        Load(spec);
        if (Devices(spec).Count == 0)
        {
            throw Missing(spec, "no such device");
        }
    }

    private static void Load(RadioSpec spec)
    {
        Load();
        if (spec.Module is string module)
        {
            LoadModule(Path.GetFullPath(module));
        }
    }

    private static IOException Missing(RadioSpec spec, string cause) => new(
        $"Cannot open the radio \"{spec.DeviceArguments}\": {cause}. Devices that match: {Listed(Devices(spec))}. "
        + $"Modules installed: {Listed(InstalledModules())}. {ModuleHint(spec.Driver)}");

    private static string Listed(List<string> names) => names.Count == 0 ? "none" : string.Join("; ", names);

    private static string ModuleHint(string driver) => driver switch
    {
        RadioSpec.VirtualDriver =>
            "Build the virtual device with 'make -C hil/virtual-device', and name it with module=PATH or SOAPY_SDR_PLUGIN_PATH.",
        "plutosdr" => "The Pluto needs the SoapyPlutoSDR module, from https://github.com/pothosware/SoapyPlutoSDR.",
        "lime" => $"{InstallHint} soapysdr0.8-module-lms7",
        "uhd" or "hackrf" or "rtlsdr" or "bladerf" or "airspy" => $"{InstallHint} soapysdr0.8-module-{driver}",
        _ => $"Usual drivers are uhd, lime, plutosdr, hackrf and rtlsdr. {InstallHint} soapysdr0.8-module-NAME",
    };

    private static void LoadModule(string path)
    {
        if (!File.Exists(path))
        {
            throw new IOException($"{path}: no such SoapySDR module. The virtual device is built with 'make -C hil/virtual-device'.");
        }

        lock (Gate)
        {
            if (Modules.Contains(path))
            {
                return;
            }

            nint result = SoapyNative.LoadModule(path);
            string error = Marshal.PtrToStringUTF8(result) ?? "";
            SoapyNative.Free(result);
            if (error.Length > 0 && !error.EndsWith("already loaded", StringComparison.Ordinal))
            {
                throw new IOException($"{path}: SoapySDR cannot load this module: {error}");
            }

            Modules.Add(path);
        }
    }

    private static List<string> InstalledModules()
    {
        nint* paths = SoapyNative.ListModules(out nuint count);
        var names = new List<string>();
        for (nuint i = 0; i < count; i++)
        {
            names.Add(Path.GetFileName(Marshal.PtrToStringUTF8(paths[i]) ?? ""));
        }

        SoapyNative.ClearStrings(ref paths, count);
        lock (Gate)
        {
            return [.. names.Union(Modules.Select(path => Path.GetFileName(path)))];
        }
    }

    // With all of the user's arguments: given only its name, UHD broadcasts on the network.
    private static List<string> Devices(RadioSpec spec)
    {
        SoapyNative.Kwargs* found = SoapyNative.Enumerate(spec.DeviceArguments, out nuint count);
        var devices = new List<string>();
        for (nuint i = 0; i < count; i++)
        {
            var pairs = new List<string>();
            for (nuint k = 0; k < found[i].Size; k++)
            {
                pairs.Add($"{Marshal.PtrToStringUTF8(found[i].Keys[k])}={Marshal.PtrToStringUTF8(found[i].Values[k])}");
            }

            devices.Add(string.Join(',', pairs));
        }

        SoapyNative.ClearList(found, count);
        return devices;
    }
}
