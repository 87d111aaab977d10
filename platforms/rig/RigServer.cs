using System;
using System.Collections.Generic;
using System.Linq;
using System.Text;

using Antmicro.Renode.Core;
using Antmicro.Renode.Logging;
using Antmicro.Renode.PlatformDescription.UserInterface;
using Antmicro.Renode.Time;
using Antmicro.Renode.UserInterface;
using Antmicro.Renode.Utilities;

namespace Antmicro.Renode.Emgrig
{
    public static class RigCommand
    {
        // Never returns.
        public static void ServeRig(this Emulation emulation) => new RigServer(emulation).Serve();
    }

    // Answers the engine's requests. The first number of each names the board.
    public sealed class RigServer
    {
        public RigServer(Emulation emulation)
        {
            this.emulation = emulation;
            emulation.SetAdvanceImmediately(true);
            emulation.SetGlobalQuantum(TimeInterval.FromSeconds(1UL));
            Logger.AddBackend(new WarningListener(Warned), "emgrig");
        }

        public void Serve()
        {
            var link = new Link();
            link.Send(new Message());
            while(true)
            {
                link.Send(Answer(link.Receive()));
            }
        }

        // Renode's own threads warn too, and that is no doing of the firmware's.
        private void Warned(string machineName, string text)
        {
            if(current != null && machineName == currentName)
            {
                current.Warned(text);
            }
        }

        private Message Answer(Message request)
        {
            var id = request.Numbers[0];
            request.Numbers = request.Numbers.Skip(1).ToArray();
            try
            {
                switch(request.Word)
                {
                case "open":
                    boards[id] = new RigBoard(Load(id, request.Text), request.Numbers[0] != 0, request.Numbers[1] != 0);
                    return new Message();
                case "close":
                    emulation.RemoveMachine(boards[id].Machine);
                    boards.Remove(id);
                    return new Message();
                default:
                    current = boards[id];
                    currentName = $"board{id}";
                    return request.Word == "monitor" ? current.Ended(Command(request.Text)) : current.Handle(request);
                }
            }
            catch(RefusedException error)
            {
                return new Message { Word = "refused", Data = Encoding.UTF8.GetBytes(error.Message) };
            }
            catch(Exception error)
            {
                return new Message { Word = "failed", Data = Encoding.UTF8.GetBytes(error.ToString()) };
            }
            finally
            {
                current = null;
            }
        }

        private Message Command(string line)
        {
            var monitor = (Monitor)ObjectCreator.Instance.GetSurrogate(typeof(Monitor));
            var output = new CommandInteractionEater();
            monitor.Parse($"mach set \"{currentName}\"", output);
            if(!monitor.Parse(line, output) || output.HasError)
            {
                throw new RefusedException(output.GetError() + output.GetContents());
            }
            return new Message { Data = Encoding.UTF8.GetBytes(output.GetContents()) };
        }

        private IMachine Load(long id, string platformPath)
        {
            // The platform's init sections run in the monitor, on its current machine.
            var monitor = (Monitor)ObjectCreator.Instance.GetSurrogate(typeof(Monitor));
            monitor.Parse($"mach create \"board{id}\"");
            var machine = (Machine)monitor.Machine;
            machine.LoadPlatformDescription(platformPath);
            return machine;
        }

        private RigBoard current;
        private string currentName;

        private readonly Emulation emulation;
        private readonly Dictionary<long, RigBoard> boards = new Dictionary<long, RigBoard>();
    }
}
