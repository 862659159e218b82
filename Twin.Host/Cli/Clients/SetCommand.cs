using System.CommandLine;
using System.Text.Json.Nodes;

namespace Twin.Host.Cli.Clients;

/// <summary><c>twin set UNIT</c>: changes a live unit's inputs, or plays a supply profile into it.</summary>
internal sealed class SetCommand : SendingCommand
{
    private readonly Option<string> vccFlag = Flag.Text("--vcc", "V", "The supply");

    private readonly Option<string> enFlag =
        Flag.Text("--en", "high|low", "The enable pin (STB on BD9421). Low and then high clears the latches");

    private readonly Option<string> dutyFlag = Flag.Text("--duty", "SHARE", "The PWM duty, as 0.6 or 60%");
    private readonly Option<string> frequencyFlag = Flag.Text("--frequency", "HZ", "The PWM frequency");

    private readonly Option<string> pwmFlag = Flag.Text("--pwm", "high|low", "One edge of PWM, in place of a duty");

    private readonly Option<string> ambientFlag =
        Flag.Text("--ambient", "C", "The temperature around the chip and the LEDs");

    private readonly Option<string> syncFlag = Flag.Text("--sync", "HZ", "The SYNC clock; 0 takes it away");
    private readonly Option<string> vdacFlag = Flag.Text("--vdac", "V", "The VDAC pin");
    private readonly Option<string> vrefFlag = Flag.Text("--vref", "V", "The VREF pin");
    private readonly Option<string> rampFlag = Flag.Text("--ramp", "TIME", "How long the change takes [default: no time]");

    private readonly Option<string> playFlag =
        Flag.Text("--play", "PROFILE", $"Drive VCC through {string.Join(", ", WireName.All<SupplyProfile>())}");

    public SetCommand()
        : base("set", "Change the inputs of a unit of a running service")
    {
        this.AddAll(vccFlag, enFlag, dutyFlag, frequencyFlag, pwmFlag, ambientFlag, syncFlag, vdacFlag, vrefFlag);
        this.AddAll(rampFlag, playFlag);
        this.AddAll(SharedOptions);
    }

    protected override JsonObject BuildPayload(ParseResult parsed)
    {
        var inputs = parsed.GetValuesAsJson(vccFlag, enFlag, ambientFlag, syncFlag, vdacFlag, vrefFlag);
        var pwm = parsed.GetValuesAsJson(dutyFlag, frequencyFlag);
        if (parsed.GetValue(pwmFlag) is { } level)
        {
            pwm["level"] = level;
        }

        if (pwm.Count > 0)
        {
            inputs["pwm"] = pwm;
        }

        if (inputs.Count == 0 && parsed.GetValue(playFlag) is null)
        {
            throw new InputException("say what to set, such as --vcc 9 or --duty 40%");
        }

        var payload = parsed.GetValuesAsJson(rampFlag, playFlag);
        if (inputs.Count > 0)
        {
            payload["set"] = inputs;
        }

        return payload;
    }
}
