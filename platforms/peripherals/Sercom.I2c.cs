using System;
using System.Collections.Generic;
using System.Linq;

using Antmicro.Renode.Core.Structure;
using Antmicro.Renode.Peripherals.I2C;

namespace Antmicro.Renode.Peripherals.SAML21
{
    // As an I2C host, for Renode's own devices: `sensor: ... @ sercom2 0x40`. They get what is written in one piece.
    public partial class Sercom : IRegisterablePeripheral<II2CPeripheral, NumberRegistrationPoint<int>>
    {
        public void Register(II2CPeripheral device, NumberRegistrationPoint<int> address)
        {
            i2cDevices[address.Address] = device;
            chip.Machine.RegisterAsAChildOf(this, device, address);
        }

        public void Unregister(II2CPeripheral device)
        {
            i2cDevices.Where(each => each.Value == device).ToList().ForEach(each => i2cDevices.Remove(each.Key));
            chip.Machine.UnregisterAsAChildOf(this, device);
        }

        private bool IsI2c => Mode == 5;

        private double I2cHz
        {
            get
            {
                var clocks = 10 + baud.Field(0, 8) + baud.Field(baud.Field(8, 8) > 0 ? 8 : 0, 8);
                return ClockHz > 0 ? 1 / (clocks / ClockHz + RiseSeconds) : 0;
            }
        }

        private int BusState
        {
            get { return status.Field(4, 2); }
            set { status.Value = status.Value & ~0x30u | (uint)value << 4; }
        }

        // The clock is held low for the firmware to go on.
        private bool HasTurn => status[Clkhold];

        private bool IsReading => addr[0];

        private void ResetI2c()
        {
            target = null;
            hasByte = wantsByte = false;
            written.Clear();
            unread.Clear();
        }

        private void WriteI2cStatus(uint value)
        {
            status.Value &= ~(value & 0x743);
            BusState = BusState == Unknown && Enabled && (value >> 4 & 3) == Idle ? Idle : BusState;
        }

        private void StartI2c()
        {
            if(!Enabled || BusState == Unknown && ctrla.Field(28, 2) == 0)
            {
                intflag[Mb] = intflag[Error] = status[0] = Enabled;
                return;
            }
            var bits = UseTurn() + 10;
            status.Value = Owner << 4;
            bytesLeft = addr[Lenen] ? addr.Field(16, 8) : -1;
            After(bits, () =>
            {
                Flush();
                unread.Clear();
                target = null;
                if(HasPin(0) && HasPin(1))
                {
                    i2cDevices.TryGetValue(addr.Field(1, 7), out target);
                }
                LogI2c(addr.Field(0, 8), BusMarks.First | BusMarks.Address, target != null);
                if(target != null && IsReading && !ctrlb[Qcen])
                {
                    After(8, ReadByte);
                }
                else
                {
                    EndWrite();
                }
            });
        }

        private void WriteI2c(uint value)
        {
            if(HasTurn && !IsReading)
            {
                bytesLeft -= bytesLeft > 0 ? 1 : 0;
                After(UseTurn() + 9, () =>
                {
                    written.Add((byte)value);
                    LogI2c((byte)value, 0, target != null);
                    EndWrite();
                });
            }
        }

        private void EndWrite()
        {
            status[Rxnack] = target == null;
            intflag[target != null && IsReading ? Sb : Mb] = status[Clkhold] = true;
            wantsByte = target != null && !IsReading;
            if(bytesLeft == 0 || bytesLeft > 0 && target == null)
            {
                StopI2c();
                status[Lenerr] = intflag[Error] = bytesLeft > 0;
                intflag[Mb] = true;
            }
        }

        private void ReadByte()
        {
            if(unread.Count == 0)
            {
                Array.ForEach(target.Read(Math.Max(bytesLeft, 1)), unread.Enqueue);
            }
            lastRead = unread.Count > 0 ? unread.Dequeue() : (byte)0xFF;
            bytesLeft -= bytesLeft > 0 ? 1 : 0;
            Log(8, I2cHz, lastRead << 16, BusMarks.ToHost);
            intflag[Sb] = status[Clkhold] = hasByte = true;
        }

        private uint ReadI2c()
        {
            if(ctrlb[Smen] && hasByte)
            {
                ReadOn();
            }
            return lastRead;
        }

        private void ReadOn()
        {
            if(bytesLeft == 0)
            {
                StopI2c();
            }
            else if(ctrlb[Ackact] && hasByte)
            {
                UseTurn();
                status[Clkhold] = true;
            }
            else
            {
                After(UseTurn() + 8, ReadByte);
            }
        }

        private void CommandI2c(uint command)
        {
            if(HasTurn && command == 1)
            {
                StartI2c();
            }
            else if(HasTurn && command == 2 && IsReading && target != null)
            {
                ReadOn();
            }
            else if(HasTurn && command == 3)
            {
                StopI2c();
            }
        }

        // The device hears of it at once, since the firmware may begin anew before the bit has passed.
        private void StopI2c()
        {
            Flush();
            target?.FinishTransmission();
            target = null;
            After(UseTurn() + 1, () => BusState = Idle);
        }

        // Returns the bits that an acknowledge takes first.
        private int UseTurn()
        {
            var bits = hasByte ? 1 : 0;
            intflag[Mb] = intflag[Sb] = status[Clkhold] = hasByte = wantsByte = false;
            return bits;
        }

        private void Flush()
        {
            if(written.Count > 0)
            {
                target?.Write(written.ToArray());
            }
            written.Clear();
        }

        private void After(int bits, Action then)
        {
            afterBits = then;
            frameSent.AfterPeriods(bits, I2cHz);
        }

        private void LogI2c(int value, BusMarks marks, bool isAcknowledged) =>
            Log(9, I2cHz, value, marks | (isAcknowledged ? 0 : BusMarks.Refused));

        private const int Mb = 0, Sb = 1, Rxnack = 2, Clkhold = 7, Lenerr = 10, Smen = 8, Qcen = 9, Ackact = 18, Lenen = 13;
        private const int Unknown = 0, Idle = 1, Owner = 2;
        private const double RiseSeconds = 100e-9;

        private II2CPeripheral target;
        private Action afterBits;
        private bool hasByte, wantsByte;
        private byte lastRead;
        private int bytesLeft; // With LENEN; else -1.

        private readonly List<byte> written = new List<byte>();
        private readonly Queue<byte> unread = new Queue<byte>();
        private readonly Dictionary<int, II2CPeripheral> i2cDevices = new Dictionary<int, II2CPeripheral>();
    }
}
