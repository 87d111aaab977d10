using System;
using System.Linq;

namespace Antmicro.Renode.Peripherals.SAML21
{
    // Timer/counter with 8, 16 or 32 bits, two compare channels and their buffers. No capture, no waveform on pins.
    public sealed class Tc : ClockedModel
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
            Define("EVCTRL", 0x06, 16, 0x3137).EnableProtected().Unmodelled(0x3120, "events");
            DefineInterrupts(0x08, 8, 1, 0x33, 0x33);
            status = Define("STATUS", 0x0B, 8, reset: 1 << Stop).OneClears(0x38)
                .OnRead(() => status.Value | (IsSlave ? 2u : 0));
            wave = Define("WAVE", 0x0C, 8, 0x03).EnableProtected();
            Define("DRVCTRL", 0x0D, 8, 0x03).EnableProtected();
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
                BeforeAccess();
                AfterWrite();
            });
        }

        public override long RequestPeriodPs =>
            !ctrlb[Oneshot] && (intenset[Ovf] || intenset[Mc0] && wave[MatchMode]) ? ticks.DurationPs(Top + 1) : 0;

        public override void Reset()
        {
            base.Reset();
            count = cc[0] = cc[1] = ccbuf[0] = ccbuf[1] = 0;
            ticks.Restart(0);
        }

        internal override void ClocksChanged()
        {
            base.ClocksChanged();
            BeforeAccess();
            AfterWrite();
        }

        protected override double ClockHz => chip.Gclk.ChannelHz(27 + index / 2);

        protected override void RunningChanged()
        {
            status[Stop] = !Running;
            if(Running && CounterBytes == 4 && index != 0 && index != 2)
            {
                Warn($"{Name} was enabled with 32 bits, for which it has no partner");
            }
        }

        protected override void BeforeAccess()
        {
            for(var left = ticks.Take(); left > 0 && !status[Stop];)
            {
                var toWrap = TicksToWrap;
                var step = Math.Min(left, toWrap);
                intflag[Mc0] |= TicksToLeave(cc[0]) <= step;
                intflag[Mc0 + 1] |= TicksToLeave(cc[1]) <= step;
                left -= step;
                count += ctrlb[Down] ? -step : step;
                if(step == toWrap)
                {
                    Wrap();
                    // One more whole period raises every flag that further ones would.
                    left = Math.Min(left, Top + 1 + left % (Top + 1));
                }
            }
        }

        protected override void AfterWrite()
        {
            var hz = status[Stop] ? 0 : ClockHz / Prescalers[ctrla.Field(8, 3)];
            if(hz != ticks.Hz)
            {
                ticks.Restart(hz);
            }
            if(intenset.Value == 0)
            {
                nextEvent.Cancel();
                return;
            }
            var next = TicksToWrap;
            for(var channel = 0; channel < 2; channel++)
            {
                next = intenset[Mc0 + channel] ? Math.Min(next, TicksToLeave(cc[channel])) : next;
            }
            ticks.Schedule(nextEvent, next);
        }

        protected override long SteadyUntilPs(Register register)
        {
            var next = Math.Min(TicksToWrap, Math.Min(TicksToLeave(cc[0]), TicksToLeave(cc[1])));
            return register == syncbusy ? Timeline.Never : ticks.TimeOf(next);
        }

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

        private void Wrap()
        {
            intflag[Ovf] = true;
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
                count = ctrlb[Down] ? Top : 0;
                status[Stop] = !Running;
                ticks.Restart(ticks.Hz);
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
        private const int MatchMode = 0;

        private static readonly int[] Prescalers = { 1, 2, 4, 8, 16, 64, 256, 1024 };

        private long count;

        private readonly int index;
        private readonly long[] cc = new long[2];
        private readonly long[] ccbuf = new long[2];
        private readonly Action<uint>[] ccWritten;
        private readonly Register ctrlb, status, wave, countRegister, per, perbuf;
        private readonly Ticks ticks;
        private readonly Timeline.Alarm nextEvent;

        private enum Command
        {
            None,
            Retrigger,
            Stop,
            Update,
            ReadSync,
        }
    }
}
