using System;

namespace Antmicro.Renode.Emgrig
{
    // Lists what the core runs, in entries of three words. sim/emgrig/core/profile_replay.c profiles from that.
    public sealed class Tracer
    {
        public enum Kind
        {
            Block, // Instructions, and bit 16 for a taken branch; its address; SP after it.
            Loop, // Instructions; its address; rounds.
            Iobus, // The instruction of the next block that used it.
            Code, // An address in RAM, and the half-word there.
            Time, // Picoseconds, the low word first.
            Interrupt, // Where to go on later; the frame's address.
            Enter, // The exception.
            Leave, // The exception; its cycles.
            Resume, // The frame's address.
            Reset,
            BeginCall, // Where to go on later; SP.
            EndCall,
        }

        public void Add(Kind kind, uint detail = 0, uint first = 0, uint second = 0)
        {
            if(count + 3 > words.Length)
            {
                Array.Resize(ref words, 2 * words.Length);
            }
            words[count++] = (uint)kind << 24 | detail;
            words[count++] = first;
            words[count++] = second;
        }

        public void AddTime(long timePs) => Add(Kind.Time, 0, (uint)timePs, (uint)(timePs >> 32));

        public byte[] Take()
        {
            var bytes = new byte[4 * count];
            Buffer.BlockCopy(words, 0, bytes, 0, bytes.Length);
            count = 0;
            return bytes;
        }

        private uint[] words = new uint[3 << 10];
        private int count;
    }
}
