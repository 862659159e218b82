using Twin.Actors.Chips;
using Twin.Actors.Studies.Scenarios;
using Twin.Host.Formats.Scenarios;
using Twin.Host.Formats.Waveforms;
using Twin.Host.Parsing;

namespace Twin.Host.Cli.Run;

/// <summary>Turns a <see cref="RunRequest"/> into jobs: finds and reads its scenarios, and checks its output paths.</summary>
internal static class RunPlanner
{
    public static List<RunJob> CreateJobs(RunRequest request)
    {
        var jobs = new List<RunJob>();
        foreach (var path in request.Paths.SelectMany(ExpandPath))
        {
            var scenario = ApplyVariation(ScenarioFile.Load(path), request);
            jobs.Add(new RunJob(path, scenario));
        }

        if (request.JUnitPath is { } junitPath)
        {
            OutputFile.Prepare(junitPath, "--junit");
        }

        if (request.WaveformPath is { } waveformPath)
        {
            return AddWaveforms(jobs, waveformPath, request.WaveformIntervalNs);
        }

        return jobs;
    }

    private static Scenario ApplyVariation(Scenario scenario, RunRequest request)
    {
        if (request.Seed is { } seed)
        {
            return scenario.WithVariation(Variation.FromSeed(seed));
        }

        if (request.Corner is { } corner)
        {
            return scenario.WithVariation(Variation.AtCorner(corner));
        }

        return scenario;
    }

    /// <summary>Expands a folder or a wildcard pattern to its scenario files. Not every shell expands patterns itself.</summary>
    private static string[] ExpandPath(string path)
    {
        if (Directory.Exists(path))
        {
            return FindScenarioFiles(folder: path, pattern: "*", path);
        }

        var fileName = Path.GetFileName(path);
        var isPattern = !File.Exists(path) && fileName.AsSpan().ContainsAny('*', '?');
        if (!isPattern)
        {
            return [path];
        }

        // A pattern in a missing folder is passed on as it is, and is then reported as a missing file.
        var parent = Path.GetDirectoryName(path);
        var folder = string.IsNullOrEmpty(parent) ? "." : parent;
        return Directory.Exists(folder) ? FindScenarioFiles(folder, fileName, path) : [path];
    }

    private static string[] FindScenarioFiles(string folder, string pattern, string typedPath)
    {
        var files = Directory.EnumerateFiles(folder, pattern).Where(HasScenarioExtension).Order(StringComparer.Ordinal).ToArray();
        if (files.Length == 0)
        {
            throw new InputException($"{typedPath}: there is no .yaml, .yml or .json file here");
        }

        return files;
    }

    private static bool HasScenarioExtension(string path) =>
        Path.GetExtension(path).ToUpperInvariant() is ".YAML" or ".YML" or ".JSON";

    private static List<RunJob> AddWaveforms(List<RunJob> jobs, string requestedPath, long? intervalNs)
    {
        var usedPaths = new HashSet<string>(StringComparer.OrdinalIgnoreCase);
        var planned = new List<RunJob>();
        foreach (var job in jobs)
        {
            var path = jobs.Count == 1 ? requestedPath : ChooseWaveformPath(job, requestedPath, usedPaths);
            usedPaths.Add(path);
            planned.Add(job with { Waveform = WaveformPlan.Create(path, intervalNs, job.Scenario) });
        }

        return planned;
    }

    /// <summary>
    /// With several scenarios, <c>out.csv</c> becomes <c>out-NAME.csv</c>, after the name of the scenario's file.
    /// A second file of that name gets <c>out-NAME-2.csv</c>.
    /// </summary>
    private static string ChooseWaveformPath(RunJob job, string requestedPath, HashSet<string> usedPaths)
    {
        var stem = $"{Path.ChangeExtension(requestedPath, null)}-{Path.GetFileNameWithoutExtension(job.ScenarioPath)}";
        var extension = Path.GetExtension(requestedPath);
        var path = stem + extension;
        for (var number = 2; usedPaths.Contains(path); number++)
        {
            path = $"{stem}-{number}{extension}";
        }

        return path;
    }
}
