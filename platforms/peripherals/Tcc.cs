using System;
using System.Linq;

namespace Antmicro.Renode.Peripherals.SAML21
{
    // Timer for control: PWM with one or two slopes, buffers, patterns, event outputs and DMA triggers.
    // Two slopes are one lap, twice as long. It counts up only, and takes no events.
    public sealed partial class Tcc : ClockedModel
    {
        public Tcc(Chip chip, int index) : base(chip, $"TCC{index}", 69 + index)
        {
            this.index = index;
            DefineControl(32, 0x0F80FF63, 0x08);
            ctrla.EnableProtected(~0x800003u).Unmodelled(0x0F80C060, "dithering, capture or a link to another TCC");
            var command = Synchronised(2, RunCommand);
            Define("CTRLBCLR", 0x04, 8).OnRead(() => ctrlb.Value).OnWrite(value => ctrlb.Value &= ~value).OnWrite(command);
            ctrlb = Define("CTRLBSET", 0x05, 8).Unmodelled(0x01, "counting down").OnWrite(command)
                .OnWrite(value => ctrlb.Value = (value >> 5 != 0 ? ctrlb.Value & 0x07 : ctrlb.Value) | value & 0xE7);
            Define("FCTRLA", 0x0C, 32, 0x0FFFFFFB).EnableProtected().Unmodelled(0x03, "faults");
            Define("FCTRLB", 0x10, 32, 0x0FFFFFFB).EnableProtected().Unmodelled(0x03, "faults");
            wexctrl = Define("WEXCTRL", 0x14, 32, 0xFFFF0F03).EnableProtected().Unmodelled(0xF00, "dead time");
            drvctrl = Define("DRVCTRL", 0x18, 32, 0xFFFFFFFF).EnableProtected();
            Define("DBGCTRL", 0x1E, 8, 0x05);
            evctrl = Define("EVCTRL", 0x20, 32, 0x0F0FF7FF).EnableProtected().Unmodelled(0xFC600, "events in, or of TRG and CNT");
            DefineInterrupts(0x24, 32, 4, 0xFFC0F, 0xFFC0F);
            status = Define("STATUS", 0x30, 32, reset: 1 << Stop).OneClears(0xF00A0);
            // COUNT reads as it was at the last READSYNC.
            count = Define("COUNT", 0x34, 32, 0xFFFFFF).OnWrite(Synchronised(4, () => position = count.Value & Max));
            patt = Define("PATT", 0x38, 16, 0xFFFF).OnWrite(Synchronised(5));
            wave = Define("WAVE", 0x3C, 32, 0x0F0F0FB7).OnWrite(Synchronised(6)).Unmodelled(0x0F000FB0, "ramps, circular buffers or swapping");
            per = Define("PER", 0x40, 32, 0xFFFFFFFF, reset: 0xFFFFFFFF).OnWrite(Synchronised(7));
            pattbuf = Define("PATTBUF", 0x64, 16, 0xFFFF).OnWrite(_ => status[Pattbufv] = true);
            perbuf = Define("PERBUF", 0x6C, 32, 0xFFFFFFFF, reset: 0xFFFFFFFF).OnWrite(_ => status[Perbufv] = true);
            cc = Enumerable.Range(0, 4).Select(i => Define($"CC{i}", 0x44 + 4 * i, 32, 0xFFFFFF).OnWrite(Synchronised(8 + i))).ToArray();
            ccbuf = Enumerable.Range(0, 4)
                .Select(i => Define($"CCBUF{i}", 0x70 + 4 * i, 32, 0xFFFFFF).OnWrite(_ => status[Mc0 + i] = true)).ToArray();
            ticks = new Ticks(chip.Timeline);
            nextMoment = NewAlarm(() =>
            {
                var raised = CatchUp();
                AfterWrite();
                Announce(raised);
            });
        }

        public override long RequestPeriodPs =>
            !ctrlb[Oneshot] && (intenset[Ovf] || intenset[Mc0] && Mode == Mfrq) ? ticks.DurationPs(Mode == DsBoth ? Top : Lap) : 0;

        public override void Reset()
        {
            base.Reset();
            position = 0;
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

        protected override double ClockHz => chip.Gclk.ChannelHz(25 + index / 2);

        protected override void RunningChanged() => status[Stop] = !Running;

        protected override void BeforeAccess() => CatchUp();

        protected override void AfterWrite()
        {
            var hz = status[Stop] ? 0 : ClockHz / Tc.Prescalers[ctrla.Field(8, 3)];
            if(hz != ticks.Hz)
            {
                ticks.Restart(hz);
            }
            var isHeard = intenset.Value != 0 || evctrl.Value != 0
                || Enumerable.Range(FirstTriggers[index], 1 + Channels).Any(trigger => chip.Dmac.Listens(trigger));
            var mustAct = ctrlb[Oneshot] || (status.Value & BuffersValid) != 0 && !ctrlb[Lupd];
            if(isHeard || mustAct)
            {
                ticks.Schedule(nextMoment, isHeard ? TicksToNextMoment : TicksToTurn);
            }
            else
            {
                nextMoment.Cancel();
            }
            for(var output = 0; output < Outputs[index]; output++)
            {
                chip.Port.Put(Name, output, Running ? () => PwmOf(output) : (Func<Pwm>)null);
            }
        }

        protected override long SteadyUntilPs(Register register) => register == syncbusy ? Timeline.Never : ticks.TimeOf(TicksToNextMoment);

        private int Channels => index == 0 ? 4 : 2;

        private uint Max => index == 2 ? 0xFFFFu : 0xFFFFFF;

        private int Mode => wave.Field(0, 3);

        private bool HasTwoSlopes => Mode >= DsCritical;

        private long Top => (Mode == Mfrq ? cc[0].Value : per.Value) & Max;

        private long Lap => HasTwoSlopes ? Math.Max(2 * Top, 1) : Top + 1;

        // A counter that is past its top runs on to the largest value.
        private long TicksToTurn => position >= Lap ? Math.Max(Max + 1L - position, 1)
            : HasTwoSlopes && position < Top ? Top - position : Lap - position;

        private long TicksToNextMoment => Enumerable.Range(0, Channels).Select(TicksToMatch).Aggregate(TicksToTurn, Math.Min);

        // A match flag rises on the tick after the match.
        private long TicksToMatch(int channel)
        {
            long value = cc[channel].Value & Max;
            var place = HasTwoSlopes && position > value && value > 0 && value < Top ? Lap - value : value;
            return place >= position && value <= Top ? place - position + 1 : long.MaxValue;
        }

        // Returns the flags that have been raised.
        private uint CatchUp()
        {
            var raised = 0u;
            for(var left = ticks.Take(); left > 0 && !status[Stop];)
            {
                var toTurn = TicksToTurn;
                var step = Math.Min(left, toTurn);
                for(var channel = 0; channel < Channels; channel++)
                {
                    raised |= TicksToMatch(channel) <= step ? 1u << Mc0 + channel : 0;
                }
                left -= step;
                position += step;
                if(step == toTurn)
                {
                    raised |= Turn();
                    // Two more laps raise every flag that further ones would.
                    left = Math.Min(left, 2 * Lap + left % Lap);
                }
            }
            intflag.Value |= raised;
            return raised;
        }

        private uint Turn()
        {
            var isAtTop = HasTwoSlopes && position < Lap;
            var topBefore = Top;
            if(!ctrlb[Lupd] && (!isAtTop || Mode == DsBoth))
            {
                LoadBuffers();
            }
            position = isAtTop ? (Lap - Math.Min(topBefore, Top)) % Lap : 0;
            status[Stop] = ctrlb[Oneshot] && !isAtTop;
            return Mode == DsBoth || isAtTop == (Mode == DsTop) ? 1u << Ovf : 0;
        }

        private void Announce(uint raised)
        {
            for(var output = 0; output <= Channels; output++)
            {
                if((raised >> (output == 0 ? Ovf : Mc0 + output - 1) & 1) != 0)
                {
                    if(evctrl[output == 0 ? Ovfeo : Mceo0 + output - 1])
                    {
                        chip.Evsys.Pulse(FirstEvents[index] + (output == 0 ? 0 : 2 + output));
                    }
                    chip.Dmac.Request(FirstTriggers[index] + output);
                }
            }
        }

        private void LoadBuffers()
        {
            patt.Value = status[Pattbufv] ? pattbuf.Value : patt.Value;
            per.Value = status[Perbufv] ? perbuf.Value : per.Value;
            for(var channel = 0; channel < cc.Length; channel++)
            {
                cc[channel].Value = status[Mc0 + channel] ? ccbuf[channel].Value : cc[channel].Value;
            }
            status.Value &= ~BuffersValid;
        }

        private void RunCommand()
        {
            switch((Tc.Command)ctrlb.Field(5, 3))
            {
            case Tc.Command.Retrigger:
                position = 0;
                status[Stop] = !Running;
                intflag[Trg] |= Running;
                ticks.Restart(ticks.Hz);
                break;
            case Tc.Command.Stop:
                status[Stop] = true;
                break;
            case Tc.Command.Update:
                LoadBuffers();
                break;
            case Tc.Command.ReadSync:
                count.Value = (uint)(HasTwoSlopes ? Math.Min(position, Lap - position) : position);
                break;
            }
            ctrlb.Value &= 0x07;
        }

        private Pwm PwmOf(int output)
        {
            var matrix = index == 0 ? wexctrl.Field(0, 2) : 0;
            var channel = new[] { output % Channels, output % (Channels / 2), 0, Math.Min(output, 1) }[matrix];
            var isInverted = drvctrl[16 + output];
            if(status[Stop] && drvctrl[output])
            {
                return Pwm.Steady(drvctrl[8 + output]);
            }
            if(status[Stop] || patt[output])
            {
                return Pwm.Steady((patt[output] && patt[8 + output]) != isInverted);
            }
            if(Mode < Npwm || Mode == DsCritical)
            {
                Warn($"{Name} has a pin in waveform mode {Mode}, which is not modelled");
            }
            long value = Math.Min(cc[channel].Value & Max, Lap);
            long rise = HasTwoSlopes ? value : 0, high = HasTwoSlopes ? Math.Max(Lap - 2 * value, 0) : value;
            return ticks.PwmOf(position, rise, high, Lap, isInverted != wave[16 + channel]);
        }

        private const int Lupd = 1, Oneshot = 2, Ovf = 0, Trg = 1, Mc0 = 16, Ovfeo = 8, Mceo0 = 24;
        private const int Stop = 0, Pattbufv = 5, Perbufv = 7;
        private const int Mfrq = 1, Npwm = 2, DsCritical = 4, DsBoth = 6, DsTop = 7;
        private const uint BuffersValid = 0xF00A0;

        private static readonly int[] Outputs = { 8, 4, 2 };
        private static readonly int[] FirstEvents = { 36, 43, 48 };
        private static readonly int[] FirstTriggers = { 11, 16, 19 };

        private long position;

        private readonly int index;
        private readonly Register ctrlb, wexctrl, drvctrl, evctrl, status, count, patt, wave, per, pattbuf, perbuf;
        private readonly Register[] cc, ccbuf;
        private readonly Ticks ticks;
        private readonly Timeline.Alarm nextMoment;
    }
}
