using System.Text;
using Twin.Host.Cli;

// The output has µ, ° and Ω in it, which the default code page of a Windows console cannot show.
Console.OutputEncoding = new UTF8Encoding(encoderShouldEmitUTF8Identifier: false);
return await TwinCli.RunAsync(args, Console.Out, Console.Error);
