using System.Text;
using Twin.Host.Cli;

Console.OutputEncoding = new UTF8Encoding(encoderShouldEmitUTF8Identifier: false);
return await TwinCli.RunAsync(args, Console.Out, Console.Error);
