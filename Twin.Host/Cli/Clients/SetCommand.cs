using System.CommandLine;
using System.Text.Json.Nodes;
using Twin.Host.Parsing;

namespace Twin.Host.Cli.Clients;

internal sealed class SetCommand : SendingCommand
{
    private readonly Option<string>[] inputs =
    [
        Flag.Text("--vcc", "V", "The supply"),
        Flag.Text("--en", "high|low", "The enable pin (STB on BD9421). Low and then high clears the latches"),
        Flag.Text("--ambient", "C", "The temperature around the chip and the LEDs. Give it a --ramp: a step down can trip OCP"),
        Flag.Text("--sync", "HZ", "The SYNC clock; 0 takes it away"),
        Flag.Text("--vdac", "V", "The VDAC pin"),
        Flag.Text("--vref", "V", "The VREF pin"),
    ];

    private readonly Option<string>[] pwm =
        [Flag.Text("--duty", "SHARE", "The PWM duty, as 0.6 or 60%"), Flag.Text("--frequency", "HZ", "The PWM frequency")];

    private readonly Option<string> ramp = Flag.Text("--ramp", "TIME", "How long the change takes [default: no time]");
    private readonly Option<string> profile =
        Flag.Text("--play", "PROFILE", $"Drive VCC through {string.Join(", ", WireName.All<SupplyProfile>())}");

    public SetCommand()
        : base("set", "Change the inputs of a unit of a running service") =>
            Takes([.. inputs[..2], .. pwm, .. inputs[2..], ramp, profile]);

    protected override JsonObject Compose(ParseResult parsed)
    {
        var (command, set, dimming) = (Given(parsed, ramp, profile), Given(parsed, inputs), Given(parsed, pwm));
        if (dimming.Count > 0)
        {
            set["pwm"] = dimming;
        }

        if (set.Count > 0)
        {
            command["set"] = set;
        }

        return set.Count > 0 || command.ContainsKey("play")
            ? command
            : throw new InputException("say what to set, such as --vcc 9 or --duty 40%");
    }
}
