namespace VdeSat.Files;

public static class ReportFile
{
    /// <summary>Makes the folder of a <c>--report</c> page. The name must end in .html, so that a slip cannot overwrite a recording.</summary>
    public static void Prepare(string path)
    {
        if (Path.GetExtension(path).ToUpperInvariant() is not (".HTML" or ".HTM") || Directory.Exists(path))
        {
            throw new InputException($"--report: {InputException.Quote(path)} should name a file that ends in .html");
        }

        Directory.CreateDirectory(Path.GetDirectoryName(Path.GetFullPath(path))!);
    }
}
