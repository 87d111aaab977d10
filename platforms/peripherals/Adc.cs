using System;
using System.Linq;

using Antmicro.Renode.Utilities;

namespace Antmicro.Renode.Peripherals.SAML21
{
    // The 12-bit ADC, with summing, correction and the window monitor. It is ideal: no noise, offset or gain error.
    //
    // A dummy, which settles a new reference on a fixed inner voltage, is no sample: it takes nothing of the
    // recording, and is logged only if it is read.
    public sealed partial class Adc : ClockedModel
    {
        public Adc(Chip chip, Opamp opamp, Dac dac) : base(chip, "ADC", 99)
        {
            this.opamp = opamp;
            this.dac = dac;
            DefineControl(8, 0xC3, 0x20, 16);
            ctrlb = Define("CTRLB", 0x01, 8, 0x07).EnableProtected();
            refctrl = Define("REFCTRL", 0x02, 8, 0x8F).EnableProtected();
            evctrl = Define("EVCTRL", 0x03, 8, 0x3F).EnableProtected();
            DefineInterrupts(0x04, 8, 1, 0x07, 0x07);
            seqstatus = Define("SEQSTATUS", 0x07, 8);
            inputctrl = Define("INPUTCTRL", 0x08, 16, 0x1F1F).OnWrite(Synchronised(2));
            ctrlc = Define("CTRLC", 0x0A, 16, 0x73F).OnWrite(Synchronised(3));
            avgctrl = Define("AVGCTRL", 0x0C, 8, 0x7F).OnWrite(Synchronised(4));
            sampctrl = Define("SAMPCTRL", 0x0D, 8, 0xBF).OnWrite(Synchronised(5));
            winlt = Define("WINLT", 0x0E, 16, 0xFFFF).OnWrite(Synchronised(6));
            winut = Define("WINUT", 0x10, 16, 0xFFFF).OnWrite(Synchronised(7));
            gaincorr = Define("GAINCORR", 0x12, 16, 0xFFF).OnWrite(Synchronised(8));
            offsetcorr = Define("OFFSETCORR", 0x14, 16, 0xFFF).OnWrite(Synchronised(9));
            swtrig = Define("SWTRIG", 0x18, 8).OnWrite(value => swtrig.Value |= value & 3)
                .OnWrite(synchroniseTrigger = Synchronised(10, Triggered));
            Define("DBGCTRL", 0x1C, 8, 0x01);
            result = Define("RESULT", 0x24, 16).OnRead(ReadResult);
            seqctrl = Define("SEQCTRL", 0x28, 32, 0xFFFFFFFF);
            Define("CALIB", 0x2C, 16, 0x707).EnableProtected();
            finished = NewAlarm(Finish);
            chip.HeldTriggers[37] = () => intflag[Resrdy];
            TakeEvents(31, level => OnEvent(Start, level));
            TakeEvents(32, level => OnEvent(Flush, level));
        }

        // The start of the result's first conversion, and the result.
        public event Action<long, int> Converted;

        public event Action Overran;

        // Time zero of the recording: the start of the first conversion after it was fed. -1 until then.
        public long RecordingStartPs => Fed.StartPs;

        // The pins whose signals the latest conversion's input carries; FedSignals.AllPins for a common one.
        public int[] SeenPins { get; private set; } = { };

        public readonly FedSignals Fed = new FedSignals();

        public override long RequestPeriodPs =>
            Running && ctrlc[Freerun] && ClockHz > 0 ? (long)Math.Round(Conversions * ConversionPs) : 0;

        // The pin follows the file in virtual time. PAn is pin n, PBn is 32 + n; with none, all pins do.
        public void FeedByTime(ReadFilePath resd, int pin = FedSignals.AllPins) => Feed(resd, pin, false);

        // Every conversion of result n sees value n, whatever the file's rate.
        public void FeedByConversion(ReadFilePath resd, int pin = FedSignals.AllPins) => Feed(resd, pin, true);

        public override void Reset()
        {
            base.Reset();
            settledReference = -1;
            unlogged = null;
            sequence = 0;
        }

        protected override double ClockHz => chip.Gclk.ChannelHz(30);

        protected override void RunningChanged() => finished.Cancel();

        private int Bits => ctrlc.Field(4, 2) == 2 ? 10 : ctrlc.Field(4, 2) == 3 ? 8 : 12;

        private int SampleNum => Math.Min(avgctrl.Field(0, 4), 10);

        private int Conversions => 1 << SampleNum;

        private double ConversionPs
        {
            get
            {
                var sampling = sampctrl[Offcomp] ? 4 : sampctrl.Field(0, 6) + 1;
                var converting = Bits < 12 && !ctrlc[Diffmode] ? Bits + 1 : Bits;
                return (sampling + converting) * (2 << ctrlb.Field(0, 3)) * Timeline.PsPerSecond / ClockHz;
            }
        }

        private double ReferenceMicrovolts
        {
            get
            {
                switch(refctrl.Field(0, 4))
                {
                case 0:
                    return chip.Supc.ReferenceMicrovolts;
                case 1:
                    return chip.SupplyMicrovolts * 5 / 8;
                case 2:
                    return chip.SupplyMicrovolts / 2;
                case 3:
                    return Pinout.ReferenceMicrovolts(chip, Pinout.Vrefa);
                case 4:
                    return Pinout.ReferenceMicrovolts(chip, Pinout.Vrefb);
                default:
                    return chip.SupplyMicrovolts;
                }
            }
        }

        private void Feed(string path, int pin, bool byConversion)
        {
            var loaded = new Recording(path);
            lock(chip.Timeline)
            {
                Fed.Feed(pin, loaded, byConversion);
            }
        }

        // EVCTRL has the two inputs' switches in the order of SWTRIG, and then their inversions.
        private void OnEvent(int action, bool level)
        {
            if(evctrl[action] && level != evctrl[2 + action])
            {
                swtrig[action] = true;
                synchroniseTrigger(0);
            }
        }

        private int Muxpos => sequence == 0 ? inputctrl.Field(0, 5) : Enumerable.Range(0, 32).First(input => (sequence >> input & 1) != 0);

        private void Triggered()
        {
            var flushed = swtrig[Flush] && finished.Armed;
            var start = swtrig[Start] && !finished.Armed;
            swtrig.Value = 0;
            if(Running && (start || flushed))
            {
                sequence = flushed ? sequence : seqctrl.Value;
                Begin();
            }
        }

        // The whole input is known ahead, so the result is worked out at the start.
        private void Begin()
        {
            if(ClockHz <= 0)
            {
                return;
            }
            var muxpos = Muxpos;
            reference = refctrl.Field(0, 4) == 0 ? chip.Supc.ReferenceMicrovolts : refctrl.Field(0, 4);
            isDummy = reference != settledReference && !ctrlc[Freerun] && muxpos >= 0x18 && muxpos < 0x1E && muxpos != 0x1C;
            if(Fed.IsFed && Fed.StartPs < 0 && !isDummy)
            {
                Fed.StartPs = NowPs;
            }
            var stepPs = ConversionPs;
            var input = Difference();
            SeenPins = ReferenceMicrovolts > 0 ? Fed.SeenBy(input, chip.SupplyMicrovolts) : new int[0];
            var sum = 0;
            if(!Fed.IsFed || Fed.ByConversion || isDummy)
            {
                sum = Conversions * Convert(input(Fed.At(NowPs, chip.SupplyMicrovolts)));
            }
            else
            {
                for(var i = 0; i < Conversions; i++)
                {
                    sum += Convert(input(Fed.At(NowPs + (long)(i * stepPs), chip.SupplyMicrovolts)));
                }
            }
            if(!isDummy)
            {
                Array.ForEach(Fed.IsByPin ? SeenPins : new[] { FedSignals.AllPins }, Fed.MoveOn);
            }
            startPs = NowPs;
            coming = sum >> Math.Max(SampleNum - 4, 0) >> avgctrl.Field(4, 3);
            finished.At(NowPs + (long)Math.Round(Conversions * stepPs));
        }

        private Func<Func<int, double>, double> Difference()
        {
            var positive = Input();
            var muxneg = inputctrl.Field(8, 5);
            if(!ctrlc[Diffmode] || muxneg == Ground)
            {
                return positive;
            }
            return fed => positive(fed) - Pinout.Microvolts(chip, Pinout.AdcInputs[muxneg < 8 ? muxneg : 0], fed, true);
        }

        // The positive input's voltage, as a function of the fed signals'.
        private Func<Func<int, double>, double> Input()
        {
            var muxpos = Muxpos;
            switch(muxpos)
            {
            case 0x19:
                return fed => chip.Supc.ReferenceMicrovolts;
            case 0x1A:
                return fed => CoreMicrovolts / 4;
            case 0x1B:
                return fed => chip.SupplyMicrovolts / 4;
            case 0x1C:
                return fed => dac.OutputMicrovolts(0);
            case 0x1E:
            case 0x1F:
                var amplifier = muxpos == 0x1F ? 2 : opamp.FeedsAdc(1) && !opamp.FeedsAdc(0) ? 1 : 0;
                if(!opamp.FeedsAdc(amplifier))
                {
                    return fed => 0;
                }
                return fed => opamp.OutputMicrovolts(amplifier, fed);
            default:
                if(muxpos >= 0x18)
                {
                    Warn($"ADC.INPUTCTRL asks for input 0x{muxpos:X2}, which is not modelled");
                }
                return fed => Pinout.Microvolts(chip, Pinout.AdcInputs[muxpos < Pinout.AdcInputs.Length ? muxpos : 0], fed);
            }
        }

        private int Convert(double microvolts)
        {
            var differential = ctrlc[Diffmode];
            var span = 1 << (differential ? Bits - 1 : Bits);
            var lowest = differential ? -span : 0;
            if(ReferenceMicrovolts <= 0)
            {
                return span - 1;
            }
            var code = (int)Math.Max(lowest,
                Math.Min(Math.Floor(microvolts * span / ReferenceMicrovolts + 0.5), span - 1));
            if(ctrlc[Corren])
            {
                var offset = (int)offsetcorr.Value << 20 >> 20;
                code = Math.Max(lowest, Math.Min((code - offset) * (int)gaincorr.Value >> 11, span - 1));
            }
            return code;
        }

        private void Finish()
        {
            if(intflag[Resrdy])
            {
                intflag[Overrun] = true;
                Overran?.Invoke();
            }
            var adjusted = ctrlc[Leftadj] && ctrlc.Field(4, 2) != SixteenBits ? coming << 16 - Bits : coming;
            result.Value = (ushort)adjusted;
            intflag[Resrdy] = true;
            intflag[Winmon] |= InWindow(adjusted);
            seqstatus.Value = sequence == 0 ? seqstatus.Value : (uint)Muxpos | ((sequence &= sequence - 1) != 0 ? 0x80u : 0);
            settledReference = reference;
            var beganPs = startPs;
            unlogged = isDummy ? () => Converted?.Invoke(beganPs, adjusted) : (Action)null;
            if(!isDummy)
            {
                Converted?.Invoke(startPs, adjusted);
            }
            if(sequence != 0 || ctrlc[Freerun])
            {
                sequence = sequence != 0 ? sequence : seqctrl.Value;
                Begin();
            }
            if(evctrl[Resrdyeo])
            {
                chip.Evsys.Pulse(68);
            }
            if(evctrl[Winmoneo] && InWindow(adjusted))
            {
                chip.Evsys.Pulse(69);
            }
        }

        private bool InWindow(int value)
        {
            var above = value > (ctrlc[Diffmode] ? (short)winlt.Value : (int)winlt.Value);
            var below = value < (ctrlc[Diffmode] ? (short)winut.Value : (int)winut.Value);
            var mode = ctrlc.Field(8, 3);
            return mode == 1 && above || mode == 2 && below || mode == 3 && above && below
                || mode == 4 && !(above && below);
        }

        private uint ReadResult()
        {
            intflag[Resrdy] = intflag[Winmon] = false;
            unlogged?.Invoke();
            unlogged = null;
            return result.Value;
        }

        private const int Resrdy = 0;
        private const int Overrun = 1;
        private const int Winmon = 2;
        private const int Resrdyeo = 4, Winmoneo = 5;
        private const int Diffmode = 0;
        private const int Leftadj = 1;
        private const int Freerun = 2;
        private const int Corren = 3;
        private const int Offcomp = 7;
        private const int Flush = 0;
        private const int Start = 1;
        private const int SixteenBits = 1;
        private const int Ground = 0x18;
        private const double CoreMicrovolts = 1.2e6;

        private long startPs;
        private int coming;
        private uint sequence; // The inputs that it has yet to convert.
        private bool isDummy;
        private Action unlogged;
        private double reference, settledReference = -1; // REFSEL, or the internal one's voltage.

        private readonly Opamp opamp;
        private readonly Dac dac;
        private readonly Register ctrlb, refctrl, inputctrl, ctrlc, avgctrl, sampctrl, winlt, winut, gaincorr,
            offsetcorr, swtrig, result, evctrl, seqctrl, seqstatus;
        private readonly Action<uint> synchroniseTrigger;
        private readonly Timeline.Alarm finished;
    }
}
