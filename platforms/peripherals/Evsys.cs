using System;
using System.Collections.Generic;
using System.Linq;

namespace Antmicro.Renode.Peripherals.SAML21
{
    // Twelve channels from generators to users. Every path delivers at once.
    public sealed partial class Evsys : Model
    {
        public Evsys(Chip chip) : base(chip, "EVSYS", 96)
        {
            Define("CTRLA", 0x00, 8).OnWrite(value =>
            {
                if((value & 1) != 0)
                {
                    Reset();
                }
            });
            Define("CHSTATUS", 0x0C, 32).OnRead(() =>
                users.Where(user => user.Value > 0).Aggregate(0u, (bits, user) => bits | 1u << (int)user.Value - 1));
            DefineInterrupts(0x10, 32, 4, 0xFFF0FFF, 0xFFF0FFF);
            Define("SWEVT", 0x1C, 32).OnWrite(value =>
            {
                foreach(var channel in Enumerable.Range(0, channels.Length).Where(each => (value >> each & 1) != 0))
                {
                    Detect(channel);
                }
            });
            channels = Enumerable.Range(0, 12).Select(i => Define($"CHANNEL{i}", 0x20 + 4 * i, 32, 0xCF7F, 0x8000)).ToArray();
            users = Enumerable.Range(0, 45).Select(i => Define($"USER{i}", 0x80 + 4 * i, 32, 0x1F).OnWrite(value =>
            {
                if(value != 0 && !chip.EventUsers.ContainsKey(i))
                {
                    Warn($"EVSYS.USER{i} is not modelled");
                }
            })).ToArray();
        }

        internal void Pulse(int generator)
        {
            Drive(generator, true);
            Drive(generator, false);
        }

        internal void Drive(int generator, bool level)
        {
            for(var channel = 0; channel < channels.Length; channel++)
            {
                var control = channels[channel];
                if(control.Field(0, 7) != generator)
                {
                    continue;
                }
                if(control.Field(8, 2) == Asynchronous)
                {
                    Deliver(channel, level);
                }
                else if(control[level ? Rising : Falling] && chip.Gclk.ChannelHz(FirstClock + channel) > 0)
                {
                    Detect(channel);
                }
            }
        }

        private void Detect(int channel)
        {
            intflag[Evd0 + channel] |= channels[channel].Field(8, 2) != Asynchronous;
            UpdateInterrupt();
            Deliver(channel, true);
            Deliver(channel, false);
        }

        private void Deliver(int channel, bool level)
        {
            if(depth > DeepestChain)
            {
                Warn($"EVSYS.CHANNEL{channel} is in a loop of events that cause each other");
                return;
            }
            depth++;
            foreach(var user in chip.EventUsers)
            {
                if(users[user.Key].Value == channel + 1)
                {
                    user.Value(level);
                }
            }
            depth--;
        }

        private const int Asynchronous = 2;
        private const int Rising = 10;
        private const int Falling = 11;
        private const int Evd0 = 16;
        private const int FirstClock = 5;
        private const int DeepestChain = 32;

        private int depth;

        private readonly Register[] channels, users;
    }
}
