using System;
using System.Collections.Generic;

using Antmicro.Renode.Peripherals.UART;

namespace Antmicro.Renode.Peripherals.SAML21
{
    // A SERCOM as a USART on its internal clock. Bytes take their time in both directions.
    public sealed class Usart : ClockedModel, IUART
    {
        public Usart(Chip chip, int index) : base(chip, $"SERCOM{index}", index == 5 ? 97 : 64 + index)
        {
            this.index = index;
            clockChannel = index == 5 ? 24 : 18 + index;
            DefineControl(32, 0x7FF3E19F, 0x1C);
            ctrla.EnableProtected(~3u).Unmodelled(0x18, "SPI or I2C");
            var ctrlbWritten = Synchronised(2);
            ctrlb = Define("CTRLB", 0x04, 32, 0x32747).EnableProtected(0x2747).OnWrite(value =>
            {
                if(Enabled)
                {
                    ctrlbWritten(value);
                }
            });
            baud = Define("BAUD", 0x0C, 16, 0xFFFF).EnableProtected();
            Define("RXPL", 0x0E, 8, 0xFF).EnableProtected();
            DefineInterrupts(0x14, 8, 2, 0xBF, 0xBA);
            status = Define("STATUS", 0x1A, 16).OneClears(0x37);
            Define("DATA", 0x28, 16).OnRead(TakeReceived).OnWrite(Transmit);
            Define("DBGCTRL", 0x30, 8, 0x01);
            frameSent = NewAlarm(FrameSent);
            frameReceived = NewAlarm(FrameReceived);
        }

        // A byte has left, with its stop bit.
        public event Action<byte> CharReceived;

        // A byte's start bit has gone out.
        public event Action<byte> BeganSending;

        // That byte has left whole, or with true was cut off.
        public event Action<bool> EndedSending;

        public event Action BeganListening;

        public uint BaudRate => (uint)Math.Round(BitsPerSecond);

        public Bits StopBits => ctrlb[Sbmode] ? Bits.Two : Bits.One;

        public Parity ParityBit => !HasParity ? Parity.None : ctrlb[Pmode] ? Parity.Odd : Parity.Even;

        public bool Listening => Running && ctrlb[Rxen];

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
            if(Running && ctrla.Field(2, 3) == 0)
            {
                Warn($"{Name} was enabled as a USART on an external clock, which is not modelled");
            }
        }

        protected override void AfterWrite()
        {
            var began = Listening && !wasListening;
            wasListening = Listening;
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
            return register == intflag && Listening ? Timeline.Never - 1 : Timeline.Never;
        }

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
        }

        // The first of `toSend` is in the shift register, and a second in the buffer.
        private void Transmit(uint value)
        {
            if(Enabled && ctrlb[Txen] && toSend.Count < 2)
            {
                toSend.Enqueue((byte)(value & (1 << DataBits) - 1));
                intflag[Txc] = false;
            }
        }

        private void StartFrames()
        {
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
            if(!Hears)
            {
                StartFrames();
                return;
            }
            if(received.Count < 2)
            {
                received.Enqueue((byte)(value & (1 << DataBits) - 1));
                intflag[Rxc] = true;
            }
            else
            {
                status[Bufovf] = intflag[Error] = true;
            }
            StartFrames();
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
        private readonly Register ctrlb, baud, status;
        private readonly Timeline.Alarm frameSent, frameReceived;
        private readonly Queue<byte> toSend = new Queue<byte>();
        private readonly Queue<byte> onTheLine = new Queue<byte>();
        private readonly Queue<byte> received = new Queue<byte>();
    }
}
