using System.Runtime.InteropServices;

namespace VdeSat.Radio.Soapy;

/// <summary>A SoapySDR device. It is not closed while a call on it is running, and refuses calls once it is.</summary>
public sealed class SoapyDevice : SafeHandle
{
    public SoapyDevice()
        : base(0, ownsHandle: true)
    {
    }

    public override bool IsInvalid => handle == 0;

    /// <summary>The message of the C++ exception that the last call on this thread caught, or else the result's number.</summary>
    public static string Cause(int result) =>
        Marshal.PtrToStringUTF8(SoapyNative.LastError()) is { Length: > 0 } text ? text : $"SoapySDR error {result}";

    public static void Check(int result, string action)
    {
        if (result != 0)
        {
            throw new IOException($"The radio cannot {action}: {Cause(result)}");
        }
    }

    public void WriteSetting(string key, string value) => Check(SoapyNative.WriteSetting(this, key, value), $"set {key}");

    protected override bool ReleaseHandle() => SoapyNative.Unmake(handle) == 0;
}
