using System.Runtime.InteropServices;

namespace VdeSat.Radio.Soapy;

/// <summary>The part of libSoapySDR 0.8's C API that we use. Its <c>long</c> timeouts are C's, not 64 bits everywhere.</summary>
internal static unsafe partial class SoapyNative
{
    public const string Library = "SoapySDR";

    [LibraryImport(Library, EntryPoint = "SoapySDR_listModules")]
    public static partial nint* ListModules(out nuint length);

    [LibraryImport(Library, EntryPoint = "SoapySDRStrings_clear")]
    public static partial void ClearStrings(ref nint* strings, nuint length);

    [LibraryImport(Library, EntryPoint = "SoapySDR_loadModules")]
    public static partial void LoadModules();

    [LibraryImport(Library, EntryPoint = "SoapySDR_loadModule", StringMarshalling = StringMarshalling.Utf8)]
    public static partial nint LoadModule(string path);

    [LibraryImport(Library, EntryPoint = "SoapySDR_free")]
    public static partial void Free(nint memory);

    [LibraryImport(Library, EntryPoint = "SoapySDRKwargsList_clear")]
    public static partial void ClearList(Kwargs* list, nuint length);

    [LibraryImport(Library, EntryPoint = "SoapySDRDevice_lastError")]
    public static partial nint LastError();

    [LibraryImport(Library, EntryPoint = "SoapySDRDevice_lastStatus")]
    public static partial int LastStatus();

    [LibraryImport(Library, EntryPoint = "SoapySDRDevice_enumerateStrArgs", StringMarshalling = StringMarshalling.Utf8)]
    public static partial Kwargs* Enumerate(string args, out nuint length);

    [LibraryImport(Library, EntryPoint = "SoapySDRDevice_makeStrArgs", StringMarshalling = StringMarshalling.Utf8)]
    public static partial SoapyDevice Make(string args);

    [LibraryImport(Library, EntryPoint = "SoapySDRDevice_unmake")]
    public static partial int Unmake(nint device);

    [LibraryImport(Library, EntryPoint = "SoapySDRDevice_getNumChannels")]
    public static partial nuint ChannelCount(SoapyDevice device, Direction direction);

    [LibraryImport(Library, EntryPoint = "SoapySDRDevice_getFullDuplex")]
    [return: MarshalAs(UnmanagedType.U1)]
    public static partial bool IsFullDuplex(SoapyDevice device, Direction direction, nuint channel);

    [LibraryImport(Library, EntryPoint = "SoapySDRDevice_setAntenna", StringMarshalling = StringMarshalling.Utf8)]
    public static partial int SetAntenna(SoapyDevice device, Direction direction, nuint channel, string name);

    [LibraryImport(Library, EntryPoint = "SoapySDRDevice_setGainMode")]
    public static partial int SetGainMode(SoapyDevice device, Direction direction, nuint channel, [MarshalAs(UnmanagedType.U1)] bool automatic);

    [LibraryImport(Library, EntryPoint = "SoapySDRDevice_setGain")]
    public static partial int SetGain(SoapyDevice device, Direction direction, nuint channel, double db);

    [LibraryImport(Library, EntryPoint = "SoapySDRDevice_getGainRange")]
    public static partial Range GainRange(SoapyDevice device, Direction direction, nuint channel);

    [LibraryImport(Library, EntryPoint = "SoapySDRDevice_setFrequency")]
    public static partial int SetFrequency(SoapyDevice device, Direction direction, nuint channel, double hz, Kwargs* args);

    [LibraryImport(Library, EntryPoint = "SoapySDRDevice_getFrequency")]
    public static partial double Frequency(SoapyDevice device, Direction direction, nuint channel);

    [LibraryImport(Library, EntryPoint = "SoapySDRDevice_setSampleRate")]
    public static partial int SetSampleRate(SoapyDevice device, Direction direction, nuint channel, double hz);

    [LibraryImport(Library, EntryPoint = "SoapySDRDevice_getSampleRate")]
    public static partial double SampleRate(SoapyDevice device, Direction direction, nuint channel);

    [LibraryImport(Library, EntryPoint = "SoapySDRDevice_setClockSource", StringMarshalling = StringMarshalling.Utf8)]
    public static partial int SetClockSource(SoapyDevice device, string source);

    [LibraryImport(Library, EntryPoint = "SoapySDRDevice_setTimeSource", StringMarshalling = StringMarshalling.Utf8)]
    public static partial int SetTimeSource(SoapyDevice device, string source);

    [LibraryImport(Library, EntryPoint = "SoapySDRDevice_hasHardwareTime", StringMarshalling = StringMarshalling.Utf8)]
    [return: MarshalAs(UnmanagedType.U1)]
    public static partial bool HasHardwareTime(SoapyDevice device, string what);

    [LibraryImport(Library, EntryPoint = "SoapySDRDevice_getHardwareTime", StringMarshalling = StringMarshalling.Utf8)]
    public static partial long HardwareTime(SoapyDevice device, string what);

    [LibraryImport(Library, EntryPoint = "SoapySDRDevice_setHardwareTime", StringMarshalling = StringMarshalling.Utf8)]
    public static partial int SetHardwareTime(SoapyDevice device, long timeNs, string what);

    [LibraryImport(Library, EntryPoint = "SoapySDRDevice_writeSetting", StringMarshalling = StringMarshalling.Utf8)]
    public static partial int WriteSetting(SoapyDevice device, string key, string value);

    [LibraryImport(Library, EntryPoint = "SoapySDRKwargs_fromString", StringMarshalling = StringMarshalling.Utf8)]
    public static partial Kwargs ParseKwargs(string markup);

    [LibraryImport(Library, EntryPoint = "SoapySDRKwargs_clear")]
    public static partial void ClearKwargs(Kwargs* args);

    [LibraryImport(Library, EntryPoint = "SoapySDRDevice_setupStream", StringMarshalling = StringMarshalling.Utf8)]
    public static partial nint SetupStream(SoapyDevice device, Direction direction, string format, nuint* channels, nuint count, Kwargs* args);

    [LibraryImport(Library, EntryPoint = "SoapySDRDevice_closeStream")]
    public static partial int CloseStream(SoapyDevice device, nint stream);

    [LibraryImport(Library, EntryPoint = "SoapySDRDevice_getStreamMTU")]
    public static partial nuint StreamMtu(SoapyDevice device, nint stream);

    [LibraryImport(Library, EntryPoint = "SoapySDRDevice_activateStream")]
    public static partial int Activate(SoapyDevice device, nint stream, StreamMarks marks, long timeNs, nuint count);

    [LibraryImport(Library, EntryPoint = "SoapySDRDevice_deactivateStream")]
    public static partial int Deactivate(SoapyDevice device, nint stream, StreamMarks marks, long timeNs);

    [LibraryImport(Library, EntryPoint = "SoapySDRDevice_readStream")]
    public static partial int Read(
        SoapyDevice device, nint stream, void** buffers, nuint count, ref StreamMarks marks, ref long timeNs, CLong timeoutUs);

    [LibraryImport(Library, EntryPoint = "SoapySDRDevice_writeStream")]
    public static partial int Write(
        SoapyDevice device, nint stream, void** buffers, nuint count, ref StreamMarks marks, long timeNs, CLong timeoutUs);

    [LibraryImport(Library, EntryPoint = "SoapySDRDevice_readStreamStatus")]
    public static partial int ReadStatus(
        SoapyDevice device, nint stream, ref nuint channels, ref StreamMarks marks, ref long timeNs, CLong timeoutUs);

    [StructLayout(LayoutKind.Sequential)]
    public struct Kwargs
    {
        public nuint Size;
        public nint* Keys;
        public nint* Values;
    }

    [StructLayout(LayoutKind.Sequential)]
    public struct Range
    {
        public double Minimum;
        public double Maximum;
        public double Step;
    }
}

public enum Direction
{
    Transmit = 0,
    Receive = 1,
}

/// <summary>The stream flags of Constants.h.</summary>
[Flags]
internal enum StreamMarks
{
    None = 0,
    EndBurst = 1 << 1,
    HasTime = 1 << 2,
}

/// <summary>The results of Errors.h.</summary>
internal static class SoapyError
{
    public const int Timeout = -1;
    public const int Corruption = -3;
    public const int Overflow = -4;
    public const int NotSupported = -5;
    public const int TimeError = -6;
    public const int Underflow = -7;
}
