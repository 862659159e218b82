#:project ../Twin.Actors
#:property PublishAot=false
#:property WarningsNotAsErrors=NU1603
#:property RestorePackagesWithLockFile=false

// Times a 1 ms step of a settled unit through the package's API, with a read of the pins, on each reference board:
//   dotnet run -c Release .ci/measure-steps.cs
// A figure is the whole process's CPU time over a batch of steps, so it includes the garbage collector and the compiler.
using Twin.Actors;
using Twin.Contracts;

const int StepsInBatch = 10_000;
const int Batches = 5;
var step = TimeSpan.FromMilliseconds(1);

Console.WriteLine("µs of CPU time for one step: the median, and the range of the batches");
foreach (var name in BoardDesign.ReferenceNames)
{
    foreach (var duty in new[] { 1, 0.4 })
    {
        using var unit = new BacklightUnit(BoardDesign.Load(name));
        unit.Set(duty: duty);
        unit.Advance(TimeSpan.FromSeconds(2));

        var costs = Enumerable.Range(0, Batches).Select(_ => MeasureBatch(unit)).Order().ToList();
        Console.WriteLine($"{name,-18} duty {duty,5:P0}  {costs[Batches / 2],5:F1}  ({costs[0]:F1} to {costs[^1]:F1})");
    }
}

double MeasureBatch(BacklightUnit unit)
{
    var before = Environment.CpuUsage.TotalTime;
    for (var i = 0; i < StepsInBatch; i++)
    {
        unit.Advance(step);
        if (unit.Pins.Fail1 == PinLevel.Low || unit.Pins.Fail2 == PinLevel.Low)
        {
            throw new InvalidOperationException($"A sound unit failed at {unit.Now}.");
        }
    }

    return (Environment.CpuUsage.TotalTime - before).TotalMicroseconds / StepsInBatch;
}
