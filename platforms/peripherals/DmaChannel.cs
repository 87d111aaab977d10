using System;

using Antmicro.Renode.Peripherals.Bus;
using Antmicro.Renode.Peripherals.Memory;

namespace Antmicro.Renode.Peripherals.SAML21
{
    // One DMA channel working through its descriptors.
    internal sealed class DmaChannel
    {
        public DmaChannel(Chip chip, int number)
        {
            this.chip = chip;
            Number = number;
        }

        public const uint Terr = 1, Tcmpl = 2, Susp = 4;

        public readonly int Number;
        public readonly Register Control = new Register("CHCTRLB", 0, 4, 0, 0);

        public uint Flags, Unmasked, BeatsLeft;
        public bool RunsInStandby, IsSuspended, HasFetchError;

        // A trigger waits.
        public bool IsPending;

        // It goes on without a further trigger.
        public bool IsBursting;

        public bool IsEnabled { get; private set; }

        public int Trigger => Control.Field(8, 6);

        public int Level => Control.Field(5, 2);

        public bool IsBusy => IsEnabled && !IsSuspended && (IsBursting || BeatsLeft > 0);

        public void Switch(bool on)
        {
            if(on != IsEnabled)
            {
                IsEnabled = on;
                IsPending = IsBursting = IsSuspended = false;
                BeatsLeft = 0;
                nextDescriptor = null;
            }
        }

        // The two tables are those of BASEADDR and WRBADDR.
        public void MoveBeat(uint descriptors, uint writeBacks)
        {
            var own = DescriptorBytes * (uint)Number;
            if(BeatsLeft == 0 && !Fetch(nextDescriptor ?? descriptors + own, writeBacks + own))
            {
                return;
            }
            if(!IsBursting)
            {
                IsPending = false;
                IsBursting = Control.Field(22, 2) != PerBeat;
            }
            var bytes = 1u << Math.Min(block.Field(8, 2), 2);
            var stride = bytes << block.Field(13, 3);
            // An address that counts up names the end of the block.
            var from = sourceEnd - (block[Srcinc] ? BeatsLeft * (block[Stepsel] ? stride : bytes) : 0) & ~(bytes - 1);
            var to = destinationEnd - (block[Dstinc] ? BeatsLeft * (block[Stepsel] ? bytes : stride) : 0) & ~(bytes - 1);
            if(Bus.WhatIsAt(from) == null || Bus.WhatIsAt(to) == null || to < Sram)
            {
                Fail();
                return;
            }
            Copy(from, to, bytes);
            BeatsLeft--;
            var words = new[] { block.Value | BeatsLeft << 16, sourceEnd, destinationEnd, nextDescriptor ?? 0 };
            for(var i = 0u; i < words.Length; i++)
            {
                Bus.WriteDoubleWord(writeBacks + own + 4 * i, words[i]);
            }
            if(BeatsLeft == 0)
            {
                EndBlock();
            }
            if(Control[Evoe] && (block.Field(1, 2) == EventPerBeat || block.Field(1, 2) == EventPerBlock && BeatsLeft == 0))
            {
                chip.Evsys.Pulse(FirstEvent + Number);
            }
        }

        private IBusController Bus => chip.Core.Bus;

        private bool IsMemory(uint address) => Bus.WhatIsAt(address)?.Peripheral is MappedMemory;

        private bool Fetch(uint address, uint writeBack)
        {
            if(!IsMemory(address) || !IsMemory(address + 15) || writeBack < Sram || !IsMemory(writeBack) || !IsMemory(writeBack + 15))
            {
                Fail();
                return false;
            }
            block.Value = Bus.ReadWord(address);
            if(!block[Valid])
            {
                IsSuspended = HasFetchError = true;
                Flags |= Susp | Terr;
                return false;
            }
            BeatsLeft = (Bus.ReadWord(address + 2) - 1u & 0xFFFF) + 1;
            sourceEnd = Bus.ReadDoubleWord(address + 4);
            destinationEnd = Bus.ReadDoubleWord(address + 8);
            nextDescriptor = Bus.ReadDoubleWord(address + 12);
            return true;
        }

        private void Copy(uint from, uint to, uint bytes)
        {
            var data = bytes == 4 ? Bus.ReadDoubleWord(from) : bytes == 2 ? Bus.ReadWord(from) : (uint)Bus.ReadByte(from);
            chip.Dmac.AddToChecksum(FirstCrcSource + Number, data, bytes);
            if(bytes == 4)
            {
                Bus.WriteDoubleWord(to, data);
            }
            else if(bytes == 2)
            {
                Bus.WriteWord(to, (ushort)data);
            }
            else
            {
                Bus.WriteByte(to, (byte)data);
            }
        }

        private void EndBlock()
        {
            var wasLast = (nextDescriptor ?? 0) == 0;
            IsBursting = Control.Field(22, 2) == PerTransaction;
            IsSuspended = !wasLast && block[BlockSuspends];
            Flags |= (IsSuspended ? Susp : 0) | (wasLast || block[BlockInterrupts] ? Tcmpl : 0);
            Switch(IsEnabled && !wasLast);
        }

        private void Fail()
        {
            Flags |= Terr;
            Switch(false);
        }

        private const uint DescriptorBytes = 16, Sram = 0x20000000;
        private const int PerBeat = 2, PerTransaction = 3, EventPerBlock = 1, EventPerBeat = 3, Evoe = 4;
        private const int Valid = 0, BlockInterrupts = 3, BlockSuspends = 4, Srcinc = 10, Dstinc = 11, Stepsel = 12;
        private const int FirstEvent = 28, FirstCrcSource = 0x20;

        private uint sourceEnd, destinationEnd;
        private uint? nextDescriptor; // Null is the channel's first.

        private readonly Chip chip;
        private readonly Register block = new Register("BTCTRL", 0, 2, 0, 0);
    }
}
