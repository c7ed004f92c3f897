using System.CommandLine;
using VdeSat.Modem;

namespace VdeSat.CommandLine;

/// <summary><c>--cpm-signature DIR</c>, for every command that sends or receives Link 20.</summary>
public sealed class CpmSignatureOption : Option<string?>
{
    public CpmSignatureOption()
        : base("--cpm-signature")
    {
        HelpName = "DIR";
        Description = "The folder with the ITU's cpa_SF16_NS16_BL261.txt and cpe_SF16_NS16_BL261.txt (or _r1.txt), which spread Link 20. "
            + "Without it, a built-in signature is used that other makers' equipment cannot decode.";
    }

    public CpmSignature Load(ParseResult parsed) => parsed.GetValue(this) is string folder ? CpmSignature.Load(folder) : CpmSignature.BuiltIn;
}
