namespace VdeSat.Gateway.Hosting;

/// <summary>The files that are built into the gateway: the console, and the starter configuration.</summary>
internal static class Resources
{
    public static byte[]? Read(string name)
    {
        using Stream? stream = typeof(Resources).Assembly.GetManifestResourceStream(name);
        if (stream is null)
        {
            return null;
        }

        byte[] bytes = new byte[stream.Length];
        stream.ReadExactly(bytes);
        return bytes;
    }
}
