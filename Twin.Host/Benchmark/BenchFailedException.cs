namespace Twin.Host.Benchmark;

/// <summary>The service under load has ended, so there are no figures to give.</summary>
internal sealed class BenchFailedException(string message) : Exception(message);
