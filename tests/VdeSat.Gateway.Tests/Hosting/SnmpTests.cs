using VdeSat.Gateway.Snmp;

namespace VdeSat.Gateway.Tests.Hosting;

public sealed class SnmpTests
{
    [Fact]
    public async Task A_gateway_that_does_not_answer_shows_as_down_and_its_fault_stays_on_one_line()
    {
        var agent = new PassPersist(".1.3", _ => throw new GatewayException("no answer\nPONG"));
        using var input = new StringReader(
            "PING\ngetnext\n.1.3\ngetnext\n.1.3.1.1.0\ngetnext\n.1.3.1.2.0\nget\nnonsense\nset\n.1.3.1.1.0\ninteger 1\n\nPING\n");
        using var output = new StringWriter();

        await agent.ServeAsync(input, output, default);

        Assert.Equal("PONG\n.1.3.1.1.0\ninteger\n2\n.1.3.1.2.0\nstring\nno answer?PONG\nNONE\nNONE\nnot-writable\n", output.ToString());
    }
}
