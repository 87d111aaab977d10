using System;

namespace Antmicro.Renode.Peripherals.SAML21
{
    // One register of 1, 2 or 4 bytes. Renode's own framework wants one width for a whole peripheral.
    public sealed class Register
    {
        public Register(string name, int offset, int bytes, uint writable, uint resetValue)
        {
            Name = name;
            Offset = offset;
            Bytes = bytes;
            Writable = writable;
            Value = ResetValue = resetValue;
        }

        public readonly string Name;
        public readonly int Offset;
        public readonly int Bytes;
        public readonly uint Writable;
        public readonly uint ResetValue;
        public uint Value;

        public bool this[int bit]
        {
            get { return (Value >> bit & 1) != 0; }
            set { Value = value ? Value | 1u << bit : Value & ~(1u << bit); }
        }

        public int Field(int position, int width)
        {
            return (int)(Value >> position & (1u << width) - 1);
        }

        // Gives the value to read, in place of the stored one.
        public Register OnRead(Func<uint> read)
        {
            Read = read;
            return this;
        }

        // Runs after the writable bits are stored, with the bits as they were written.
        public Register OnWrite(Action<uint> written)
        {
            Written += written;
            return this;
        }

        public Register OneClears(uint bits)
        {
            return OnWrite(value => Value &= ~(value & bits));
        }

        // These bits keep their value while the peripheral is enabled.
        public Register EnableProtected(uint bits = uint.MaxValue)
        {
            ProtectedBits = bits;
            return this;
        }

        // Once this bit is set, writes are dropped until a reset.
        public Register LockedBy(int bit)
        {
            LockBit = 1u << bit;
            return this;
        }

        // Setting one of these bits asks for something that the model does not do.
        public Register Unmodelled(uint bits, string feature)
        {
            UnmodelledBits = bits;
            UnmodelledFeature = feature;
            return this;
        }

        internal Func<uint> Read;
        internal Action<uint> Written;
        internal uint ProtectedBits;
        internal uint LockBit;
        internal uint UnmodelledBits;
        internal string UnmodelledFeature;
    }
}
