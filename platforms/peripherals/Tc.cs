using System;
using System.Linq;

namespace Antmicro.Renode.Peripherals.SAML21
{
    // Timer/counter with 8, 16 or 32 bits, two compare channels and their buffers. It has PWM, but no capture.
    public sealed partial class Tc : ClockedModel
    {
        public Tc(Chip chip, int index) : base(chip, $"TC{index}", index == 4 ? 98 : 72 + index)
        {
            this.index = index;
            DefineControl(32, 0x330FFF, 0x10);
            ctrla.EnableProtected(~3u).Unmodelled(0x30000, "capture");
            var command = Synchronised(2, RunCommand);
            Define("CTRLBCLR", 0x04, 8).OnRead(() => ctrlb.Value).OnWrite(value => ctrlb.Value &= ~value)
                .OnWrite(command);
            ctrlb = Define("CTRLBSET", 0x05, 8).OnWrite(SetCtrlb).OnWrite(command);
            evctrl = Define("EVCTRL", 0x06, 16, 0x3137).EnableProtected();
            DefineInterrupts(0x08, 8, 1, 0x33, 0x33);
            status = Define("STATUS", 0x0B, 8, reset: 1 << Stop).OneClears(0x38)
                .OnRead(() => status.Value | (IsSlave ? 2u : 0));
            wave = Define("WAVE", 0x0C, 8, 0x03).EnableProtected();
            drvctrl = Define("DRVCTRL", 0x0D, 8, 0x03).EnableProtected();
            Define("DBGCTRL", 0x0F, 8, 0x01);

            // COUNT reads as it was at the last READSYNC.
            countRegister = Define("COUNT", 0x14, 32, 0xFFFFFFFF)
                .OnWrite(Synchronised(4, () => count = countRegister.Value & Max));
            per = Define("PER", 0x1B, 8, 0xFF, reset: 0xFF).OnWrite(Synchronised(5));
            perbuf = Define("PERBUF", 0x2F, 8, 0xFF, reset: 0xFF).OnWrite(_ => status[Perbufv] = true);
            ccWritten = new[] { Synchronised(6), Synchronised(7) };
            for(var i = 0; i < 8; i++)
            {
                DefineChannelByte("CC", 0x1C, i, cc, channel => ccWritten[channel](0));
                DefineChannelByte("CCBUF", 0x30, i, ccbuf, channel => status[Ccbufv0 + channel] = true);
            }
            ticks = new Ticks(chip.Timeline);
            nextEvent = NewAlarm(() =>
            {
                var raised = Advance(ticks.Take());
                AfterWrite();
                Announce(raised);
            });
            TakeEvents(26 + index, OnEvent);
        }

        public override long RequestPeriodPs =>
            !ctrlb[Oneshot] && (intenset[Ovf] || intenset[Mc0] && wave[MatchMode]) ? ticks.DurationPs(Top + 1) : 0;

        public override void Reset()
        {
            base.Reset();
            count = cc[0] = cc[1] = ccbuf[0] = ccbuf[1] = 0;
            ticks.Restart(0);
            AfterWrite();
        }

        internal override void ClocksChanged()
        {
            base.ClocksChanged();
            TriggersChanged();
        }

        internal override void PinsChanged() => TriggersChanged();

        internal override void TriggersChanged()
        {
            BeforeAccess();
            AfterWrite();
        }

        protected override double ClockHz => chip.Gclk.ChannelHz(27 + index / 2);

        protected override void RunningChanged()
        {
            status[Stop] = !Running || EventAction == Retriggers || EventAction == Starts;
            if(Running && EventAction > Starts)
            {
                Warn($"{Name}.EVCTRL asks for capture, which is not modelled");
            }
            if(Running && CounterBytes == 4 && index != 0 && index != 2)
            {
                Warn($"{Name} was enabled with 32 bits, for which it has no partner");
            }
        }

        protected override void BeforeAccess() => Advance(ticks.Take());

        protected override void AfterWrite()
        {
            var hz = status[Stop] || EventAction == Counts ? 0 : ClockHz / Prescalers[ctrla.Field(8, 3)];
            if(hz != ticks.Hz)
            {
                ticks.Restart(hz);
            }
            hasPwm = false;
            for(var output = 0; output < 2; output++)
            {
                chip.Port.Put(Name, output, Running && wave[PwmMode] ? () => PwmOf(output) : (Func<Pwm>)null);
            }
            var next = long.MaxValue;
            for(var output = 0; output < OutputFlags.Length; output++)
            {
                var isHeard = intenset[OutputFlags[output]] || evctrl[8 + OutputFlags[output]] || chip.Dmac.Listens(FirstTrigger + output);
                if(isHeard || hasPwm && (status.Value >> Perbufv != 0 || ctrlb[Oneshot]))
                {
                    next = Math.Min(next, Math.Min(TicksToWrap, output == 0 ? next : TicksToLeave(cc[output - 1])));
                }
            }
            if(next == long.MaxValue)
            {
                nextEvent.Cancel();
                return;
            }
            ticks.Schedule(nextEvent, next);
        }

        protected override long SteadyUntilPs(Register register)
        {
            var next = Math.Min(TicksToWrap, Math.Min(TicksToLeave(cc[0]), TicksToLeave(cc[1])));
            return register == syncbusy ? Timeline.Never : ticks.TimeOf(next);
        }

        private int EventAction => evctrl[Tcei] ? evctrl.Field(0, 3) : 0;

        private int FirstTrigger => 22 + OutputFlags.Length * index;

        private int CounterBytes => ctrla.Field(2, 2) == 0 ? 2 : ctrla.Field(2, 2) == 1 ? 1 : 4;

        private long Max => (1L << 8 * CounterBytes) - 1;

        private long Top => wave[MatchMode] ? cc[0] : CounterBytes == 1 ? per.Value : Max;

        private bool IsSlave =>
            index % 2 == 1 && chip.All<Tc>().Any(tc => tc.index == index - 1 && tc.CounterBytes == 4);

        // A counter that is past its top runs on to the largest value.
        private long TicksToWrap => ctrlb[Down] ? count + 1 : (count > Top ? Max : Top) - count + 1;

        // A match flag rises on the tick after the match.
        private long TicksToLeave(long value)
        {
            var distance = ctrlb[Down] ? count - value : value - count;
            return distance >= 0 ? distance + 1 : long.MaxValue;
        }

        // Returns the flags that have been raised.
        private uint Advance(long left)
        {
            var raised = 0u;
            while(left > 0 && !status[Stop])
            {
                var toWrap = TicksToWrap;
                var step = Math.Min(left, toWrap);
                raised |= (TicksToLeave(cc[0]) <= step ? 1u << Mc0 : 0) | (TicksToLeave(cc[1]) <= step ? 2u << Mc0 : 0);
                left -= step;
                count += ctrlb[Down] ? -step : step;
                if(step == toWrap)
                {
                    raised |= 1u << Ovf;
                    Wrap();
                    // One more whole period raises every flag that further ones would.
                    left = Math.Min(left, Top + 1 + left % (Top + 1));
                }
            }
            intflag.Value |= raised;
            return raised;
        }

        private void Announce(uint raised)
        {
            foreach(var output in Enumerable.Range(0, OutputFlags.Length).Where(each => (raised >> OutputFlags[each] & 1) != 0))
            {
                if(evctrl[8 + OutputFlags[output]])
                {
                    chip.Evsys.Pulse(53 + OutputFlags.Length * index + output);
                }
                chip.Dmac.Request(FirstTrigger + output);
            }
        }

        private void OnEvent(bool level)
        {
            if(!Running || EventAction == 0 || level == evctrl[Tcinv])
            {
                return;
            }
            BeforeAccess();
            if(EventAction == Retriggers)
            {
                Retrigger();
            }
            status[Stop] &= EventAction != Starts;
            var raised = Advance(EventAction == Counts ? 1 : 0);
            AfterWrite();
            Announce(raised);
        }

        // In match mode CC0 is the period, and its own output is not modelled.
        private Pwm PwmOf(int output)
        {
            hasPwm = true;
            var lap = Top + 1;
            var high = status[Stop] || wave[MatchMode] && output == 0 ? 0 : Math.Min(cc[output], lap);
            return ticks.PwmOf(ctrlb[Down] ? Top - count : count, ctrlb[Down] ? lap - high : 0, high, lap, drvctrl[output]);
        }

        private void Retrigger()
        {
            count = ctrlb[Down] ? Top : 0;
            status[Stop] = !Running;
            ticks.Restart(ticks.Hz);
        }

        private void Wrap()
        {
            if(!ctrlb[Lupd])
            {
                LoadBuffers();
            }
            count = ctrlb[Down] ? Top : 0;
            status[Stop] = ctrlb[Oneshot];
        }

        private void LoadBuffers()
        {
            per.Value = status[Perbufv] ? perbuf.Value : per.Value;
            cc[0] = status[Ccbufv0] ? ccbuf[0] : cc[0];
            cc[1] = status[Ccbufv0 + 1] ? ccbuf[1] : cc[1];
            status.Value &= 1 << Stop;
        }

        private void SetCtrlb(uint value)
        {
            ctrlb.Value = (value >> 5 != 0 ? ctrlb.Value & 0x07 : ctrlb.Value) | value & 0xE7;
        }

        private void RunCommand()
        {
            switch((Command)ctrlb.Field(5, 3))
            {
            case Command.Retrigger:
                Retrigger();
                break;
            case Command.Stop:
                status[Stop] = true;
                break;
            case Command.Update:
                LoadBuffers();
                break;
            case Command.ReadSync:
                countRegister.Value = (uint)count;
                break;
            }
            ctrlb.Value &= 0x07;
        }

        // Where a channel's register lies depends on the counter's width, so they are defined byte by byte.
        private void DefineChannelByte(string name, int offset, int place, long[] values, Action<int> written)
        {
            Define(name, offset + place, 8)
                .OnRead(() => place < 2 * CounterBytes
                    ? (uint)(values[place / CounterBytes] >> 8 * (place % CounterBytes) & 0xFF) : 0)
                .OnWrite(value =>
                {
                    if(place < 2 * CounterBytes)
                    {
                        var channel = place / CounterBytes;
                        var shift = 8 * (place % CounterBytes);
                        values[channel] = values[channel] & Max & ~(0xFFL << shift) | (long)value << shift;
                        written(channel);
                    }
                });
        }

        private const int Down = 0;
        private const int Lupd = 1;
        private const int Oneshot = 2;
        private const int Ovf = 0;
        private const int Mc0 = 4;
        private const int Stop = 0;
        private const int Perbufv = 3;
        private const int Ccbufv0 = 4;
        private const int MatchMode = 0, PwmMode = 1;
        private const int Tcinv = 4, Tcei = 5;
        private const int Retriggers = 1, Counts = 2, Starts = 3;

        // In the order of its events and triggers.
        private static readonly int[] OutputFlags = { Ovf, Mc0, Mc0 + 1 };

        internal static readonly int[] Prescalers = { 1, 2, 4, 8, 16, 64, 256, 1024 };

        private long count;
        private bool hasPwm;

        private readonly int index;
        private readonly long[] cc = new long[2];
        private readonly long[] ccbuf = new long[2];
        private readonly Action<uint>[] ccWritten;
        private readonly Register ctrlb, evctrl, drvctrl, status, wave, countRegister, per, perbuf;
        private readonly Ticks ticks;
        private readonly Timeline.Alarm nextEvent;

        internal enum Command
        {
            None,
            Retrigger,
            Stop,
            Update,
            ReadSync,
        }
    }
}
