using System;
using System.Collections.Generic;
using System.Linq;

using Antmicro.Renode.Peripherals.UART;

namespace Antmicro.Renode.Peripherals.SAML21
{
    // The marks of sim/emgrig/signals/bus_rows.py.
    [Flags]
    public enum BusMarks
    {
        First = 1, Address = 2, Refused = 4, ToHost = 8, Cpha = 16, Cpol = 32, LowestFirst = 64, Unheard = 512,
    }

    // Its name in platforms that were written for release 0.1.
    public sealed class Usart : Sercom
    {
        public Usart(Chip chip, int index) : base(chip, index)
        {
        }
    }

    // A SERCOM's registers, and its USART on the internal clock. Bytes take their time in both directions.
    public partial class Sercom : ClockedModel, IUART
    {
        public Sercom(Chip chip, int index) : base(chip, $"SERCOM{index}", index == 5 ? 97 : 64 + index)
        {
            this.index = index;
            clockChannel = index == 5 ? 24 : 18 + index;
            DefineControl(32, 0x7FF3E19F, 0x1C);
            ctrla.EnableProtected(~3u);
            var ctrlbWritten = Synchronised(2);
            ctrlb = Define("CTRLB", 0x04, 32, 0x7E747).EnableProtected(0xE747).OnWrite(value =>
            {
                if(IsI2c)
                {
                    ctrlb.Value &= ~0x30000u;
                    CommandI2c(value >> 16 & 3);
                }
                else if(Enabled)
                {
                    ctrlbWritten(value);
                }
            });
            baud = Define("BAUD", 0x0C, 16, 0xFFFF).EnableProtected();
            Define("RXPL", 0x0E, 8, 0xFF).EnableProtected();
            DefineInterrupts(0x14, 8, 2, 0xBF, 0xBA);
            intflag.OnWrite(value => intflag[Mb] &= !IsI2c || (value & 1) == 0);
            status = Define("STATUS", 0x1A, 16).OnWrite(WriteStatus);
            addr = Define("ADDR", 0x24, 32, 0xFFE7FF).OnWrite(WriteAddress);
            Define("DATA", 0x28, 16).OnRead(() => IsI2c ? ReadI2c() : TakeReceived()).OnWrite(Transmit);
            Define("DBGCTRL", 0x30, 8, 0x01);
            frameSent = NewAlarm(() => (IsI2c ? afterBits : IsSpi ? EndSpiCharacter : (Action)FrameSent)());
            frameReceived = NewAlarm(FrameReceived);
            if(index < 5)
            {
                chip.HeldTriggers[1 + 2 * index] = () => intflag[IsI2c ? Sb : Rxc];
                chip.HeldTriggers[2 + 2 * index] = () => IsI2c ? wantsByte : intflag[Dre];
            }
        }

        // A byte has left, with its stop bit.
        public event Action<byte> CharReceived;

        // A byte's start bit has gone out.
        public event Action<byte> BeganSending;

        // That byte has left whole, or with true was cut off.
        public event Action<bool> EndedSending;

        public event Action BeganListening;

        // On SPI or I2C: whether it is I2C, and a row as bus_rows.py has it.
        public event Action<bool, long[]> Carried;

        public uint BaudRate => (uint)Math.Round(BitsPerSecond);

        public Bits StopBits => ctrlb[Sbmode] ? Bits.Two : Bits.One;

        public Parity ParityBit => !HasParity ? Parity.None : ctrlb[Pmode] ? Parity.Odd : Parity.Even;

        public bool Listening => Running && ctrlb[Rxen] && !IsI2c;

        public bool IsUsart => Mode < 2;

        // Bytes wait on the line until the receiver is on, and arrive at its baud rate.
        public void WriteChar(byte value)
        {
            lock(chip.Timeline)
            {
                onTheLine.Enqueue(value);
                StartFrames();
            }
        }

        public override void Reset()
        {
            base.Reset();
            Empty();
            wasListening = false;
        }

        internal override void EnterDeepSleep(bool powerOff)
        {
            if(powerOff)
            {
                Empty();
            }
            else if(!ctrla[Runstdby] && !ctrlb[Sfde])
            {
                EndFrame(cutOff: true);
            }
        }

        internal override void ClocksChanged()
        {
            base.ClocksChanged();
            StartFrames();
        }

        protected override double ClockHz => chip.Gclk.ChannelHz(clockChannel);

        protected override void RunningChanged()
        {
            Empty();
            if(Running && Mode % 2 == 0)
            {
                var role = Mode == 0 ? "a USART on an external clock" : Mode == 2 ? "an SPI client" : "an I2C client";
                Warn($"{Name} was enabled as {role}, which is not modelled");
            }
        }

        protected override void AfterWrite()
        {
            if(IsI2c)
            {
                return;
            }
            var began = Listening && IsUsart && !wasListening;
            wasListening = Listening && IsUsart;
            if(began)
            {
                BeganListening?.Invoke();
            }
            if(!Listening)
            {
                received.Clear();
                frameReceived.Cancel();
                intflag[Rxc] = status[Bufovf] = false;
            }
            StartFrames();
        }

        // A byte may yet be sent to it.
        protected override long SteadyUntilPs(Register register)
        {
            return register == intflag && Listening && IsUsart ? Timeline.Never - 1 : Timeline.Never;
        }

        private int Mode => ctrla.Field(2, 3);

        private double BitsPerSecond
        {
            get
            {
                if(ctrla[Cmode])
                {
                    return ClockHz / (2.0 * (baud.Value + 1));
                }
                var sampr = ctrla.Field(13, 3);
                var samples = sampr < 2 ? 16 : sampr < 4 ? 8 : 3;
                if(sampr % 2 == 0)
                {
                    return ClockHz / samples * (1 - baud.Value / 65536.0);
                }
                return ClockHz / (samples * Math.Max(baud.Field(0, 13) + baud.Field(13, 3) / 8.0, 1));
            }
        }

        private int TxPad => ctrla.Field(16, 2) == 1 ? 2 : 0;

        private int RxPad => ctrla.Field(20, 2);

        private bool IsHeard => chip.Wiring == null
            || Pinout.CarriesPad(chip, index, TxPad, chip.Wiring.UartTxPin) && Matches(BitsPerSecond / chip.Wiring.Baud);

        private bool Hears => chip.Wiring == null
            || Pinout.CarriesPad(chip, index, RxPad, chip.Wiring.UartRxPin) && Matches(chip.Wiring.Baud / BitsPerSecond)
            && !(RxPad == TxPad && ctrlb[Txen]);

        // The host has 8 bits, lowest first, and no parity. `ratio` is the sender's rate over the receiver's.
        private bool Matches(double ratio) =>
            ratio >= 0.96 && ratio <= 1.053 && DataBits == 8 && !HasParity && ctrla[Dord] && !ctrla[Cmode];

        private bool HasParity => ctrla[24];

        private int DataBits => ctrlb.Field(0, 3) < 2 ? 8 + ctrlb.Field(0, 3) : ctrlb.Field(0, 3);

        private int FrameBits => 1 + DataBits + (HasParity ? 1 : 0) + (ctrlb[Sbmode] ? 2 : 1);

        private bool HasPin(int pad) => Enumerable.Range(0, 64).Any(pin => Pinout.CarriesPad(chip, index, pad, pin));

        private void Log(int bits, double hz, int data, BusMarks marks)
        {
            var bitPs = Timeline.PsPerSecond / hz;
            Carried?.Invoke(IsI2c, new[] { NowPs - (long)(bits * bitPs), (long)Math.Round(bitPs), data, (long)marks });
        }

        private void WriteStatus(uint value)
        {
            if(IsI2c)
            {
                WriteI2cStatus(value);
                return;
            }
            status.Value &= ~(value & 0x37);
        }

        private void WriteAddress(uint value)
        {
            if(IsI2c && (value & 0xC000) != 0)
            {
                Warn($"{Name}.ADDR asks for high speed or 10 bits, which is not modelled");
            }
            else if(IsI2c)
            {
                StartI2c();
            }
        }

        private void EndFrame(bool cutOff)
        {
            if(isSending)
            {
                isSending = false;
                EndedSending?.Invoke(cutOff);
            }
        }

        private void Empty()
        {
            EndFrame(cutOff: true);
            toSend.Clear();
            received.Clear();
            frameSent.Cancel();
            frameReceived.Cancel();
            ResetI2c();
            if(!Running)
            {
                status.Value &= IsI2c ? 0 : uint.MaxValue;
            }
        }

        // The first of `toSend` is in the shift register, and a second in the buffer.
        private void Transmit(uint value)
        {
            if(IsI2c)
            {
                WriteI2c(value);
            }
            else if(Enabled && (ctrlb[Txen] || IsSpi) && toSend.Count < 2)
            {
                toSend.Enqueue((byte)(value & (1 << DataBits) - 1));
                intflag[Txc] = false;
            }
        }

        private void StartFrames()
        {
            if(!IsUsart)
            {
                if(IsSpi)
                {
                    StartSpi();
                }
                return;
            }
            intflag[Dre] = Running && ctrlb[Txen] && toSend.Count < 2;
            if(Running && toSend.Count > 0 && !frameSent.Armed)
            {
                frameSent.AfterPeriods(FrameBits, BitsPerSecond);
                if(frameSent.Armed && IsHeard)
                {
                    isSending = true;
                    BeganSending?.Invoke(toSend.Peek());
                }
            }
            if(Listening && onTheLine.Count > 0 && !frameReceived.Armed)
            {
                frameReceived.AfterPeriods(FrameBits, BitsPerSecond);
            }
        }

        private void FrameSent()
        {
            var value = toSend.Dequeue();
            var isWhole = isSending;
            EndFrame(cutOff: false);
            intflag[Txc] = toSend.Count == 0;
            StartFrames();
            if(isWhole && CharReceived != null)
            {
                // Listeners stamp the byte with Renode's time.
                chip.Core.SyncTime();
                CharReceived(value);
            }
        }

        private void FrameReceived()
        {
            var value = onTheLine.Dequeue();
            if(Hears)
            {
                Receive((byte)(value & (1 << DataBits) - 1));
            }
            StartFrames();
        }

        private void Receive(byte value)
        {
            if(received.Count < 2)
            {
                received.Enqueue(value);
                intflag[Rxc] = true;
            }
            else
            {
                status[Bufovf] = intflag[Error] = true;
            }
        }

        private uint TakeReceived()
        {
            var value = received.Count > 0 ? received.Dequeue() : 0u;
            intflag[Rxc] = received.Count > 0;
            return value;
        }

        private const int Runstdby = 7;
        private const int Cmode = 28;
        private const int Dord = 30;
        private const int Sfde = 9;
        private const int Sbmode = 6;
        private const int Pmode = 13;
        private const int Txen = 16;
        private const int Rxen = 17;
        private const int Dre = 0;
        private const int Txc = 1;
        private const int Rxc = 2;
        private const int Error = 7;
        private const int Bufovf = 2;

        private bool isSending;
        private bool wasListening;

        private readonly int index, clockChannel;
        private readonly Register ctrlb, baud, status, addr;
        private readonly Timeline.Alarm frameSent, frameReceived;
        private readonly Queue<byte> toSend = new Queue<byte>();
        private readonly Queue<byte> onTheLine = new Queue<byte>();
        private readonly Queue<byte> received = new Queue<byte>();
    }
}
