using System;
using System.Linq;

using Antmicro.Renode.Peripherals.Memory;

namespace Antmicro.Renode.Peripherals.SAML21
{
    // The flash controller: page buffer, erase and write with their times, and region locks. No wait states, no cache.
    //
    // Renode's mapped memory is writable, and stores can only be caught by slowing a whole 1 kB of it. So they are
    // caught in each 1 kB that was blank at reset or has had a row erased, which is where firmware can usefully write.
    public sealed partial class Nvmctrl : Model
    {
        public Nvmctrl(Chip chip, MappedMemory flash, MappedMemory rwwee, MappedMemory aux) : base(chip, "NVMCTRL", 34)
        {
            main = new Area(0, flash);
            this.rwwee = new Area(0x400000, rwwee);
            this.aux = new Area(0x800000, aux);

            Define("CTRLA", 0x00, 16, 0x7F).OnWrite(value => Execute(value >> 8, (Command)(value & 0x7F)));
            ctrlb = Define("CTRLB", 0x04, 32, 0x70B9E, reset: 1 << Manw);
            Define("PARAM", 0x08, 32, reset: (uint)(rwwee.Size / PageBytes << 20 | 3 << 16 | flash.Size / PageBytes));
            DefineInterrupts(0x0C, 8, 4, 0x03, 1 << Error, reset: 1 << Ready);
            status = Define("STATUS", 0x18, 16).OneClears(0x1E);
            addr = Define("ADDR", 0x1C, 32, 0x3FFFFF);
            locks = Define("LOCK", 0x20, 16, reset: 0xFFFF);
            done = NewAlarm(() => EndOperation(torn: false));

            aux.WriteBytes(UserRowOffset, BitConverter.GetBytes(FactoryUserRow));
            aux.WriteBytes(CalibrationOffset, BitConverter.GetBytes(Calibration));
            ClearPageBuffer();
        }

        public override long Size => 0x2000;

        public override void Reset()
        {
            EndOperation(torn: false);
            base.Reset();
            ClearPageBuffer();
        }

        internal ulong UserRow => aux.Memory.ReadQuadWord(UserRowOffset);

        internal override void Boot()
        {
            locks.Value = (uint)(UserRow >> 48);
            foreach(var area in new[] { main, rwwee, aux })
            {
                var bus = chip.Core.Bus;
                bus.SetHookBeforePeripheralWrite<uint>(area.Memory, (value, offset) =>
                    Load(area, offset, BitConverter.GetBytes(value)));
                bus.SetHookBeforePeripheralWrite<ushort>(area.Memory, (value, offset) =>
                    (ushort)Load(area, offset, BitConverter.GetBytes(value)));
                bus.SetHookBeforePeripheralWrite<byte>(area.Memory, (value, offset) => RefuseByte(area, offset));
                for(var offset = 0; offset < area.Memory.Size; offset += TrapBytes)
                {
                    if(area != main || IsBlank(area.Memory.ReadBytes(offset, TrapBytes)))
                    {
                        chip.Core.SetPageAccessViaIo((ulong)(area.Start + offset));
                    }
                }
            }
        }

        // A loss of power leaves the bytes changed in proportion to the time that had passed.
        internal void EndOperation(bool torn)
        {
            if(operation == null)
            {
                return;
            }
            var share = torn ? (double)(NowPs - operation.StartPs) / operation.DurationPs : 1;
            operation.Area.Memory.WriteBytes(operation.Offset, operation.Outcome,
                (int)(share * operation.Outcome.Length));
            operation = null;
            intflag[Ready] = true;
        }

        private static bool IsBlank(byte[] bytes) => Array.TrueForAll(bytes, value => value == 0xFF);

        // Returns what the memory holds, so that Renode's store changes nothing.
        private uint Load(Area area, long offset, byte[] bytes)
        {
            lock(chip.Timeline)
            {
                chip.Core.CatchUp();
                var place = (int)(offset % PageBytes) & -bytes.Length;
                bytes.CopyTo(pageBuffer, place);
                addr.Value = (uint)(offset / 2);
                status[Loaded] = true;
                if(!ctrlb[Manw] && place + bytes.Length == PageBytes)
                {
                    Execute(Key, area == main ? Command.WritePage : area == rwwee
                        ? Command.WriteRwweePage : Command.WriteAuxPage);
                    UpdateInterrupt();
                }
                return bytes.Length == 4 ? area.Memory.ReadDoubleWord(offset) : area.Memory.ReadWord(offset);
            }
        }

        private byte RefuseByte(Area area, long offset)
        {
            chip.Core.RaiseFault($"a byte was stored to flash at 0x{area.Start + offset:X8}, which takes 16 or 32 bits");
            return area.Memory.ReadByte(offset);
        }

        private void Execute(uint key, Command command)
        {
            if(key != Key || operation != null)
            {
                Refuse(Proge);
                return;
            }
            switch(command)
            {
            case Command.EraseRow:
            case Command.WritePage:
                Start(main, erase: command == Command.EraseRow);
                break;
            case Command.EraseAuxRow:
            case Command.WriteAuxPage:
                Start(aux, erase: command == Command.EraseAuxRow);
                break;
            case Command.EraseRwweeRow:
            case Command.WriteRwweePage:
                Start(rwwee, erase: command == Command.EraseRwweeRow);
                break;
            case Command.Lock:
            case Command.Unlock:
                locks[Region] = command == Command.Unlock;
                break;
            case Command.SetPowerReduction:
            case Command.ClearPowerReduction:
                status[Prm] = command == Command.SetPowerReduction;
                break;
            case Command.ClearPageBuffer:
                ClearPageBuffer();
                break;
            case Command.InvalidateCache:
                break;
            default:
                Warn($"NVMCTRL.CTRLA asks for command 0x{(int)command:X2}, which is not modelled");
                break;
            }
        }

        private int Region => (int)(2 * addr.Value / (main.Memory.Size / 16) % 16);

        private void Start(Area area, bool erase)
        {
            var length = erase ? RowBytes : PageBytes;
            var offset = (2L * addr.Value & 0x3FFFFF) / length * length;
            if(area == aux ? offset / RowBytes != UserRowOffset / RowBytes : offset >= area.Memory.Size)
            {
                Refuse(Proge);
                return;
            }
            if(area == main && !locks[Region])
            {
                Refuse(Locke);
                return;
            }
            var outcome = area.Memory.ReadBytes(offset, length)
                .Select((old, i) => (byte)(erase ? 0xFF : old & pageBuffer[i])).ToArray();
            operation = new Operation { Area = area, Offset = offset, Outcome = outcome, StartPs = NowPs };
            operation.DurationPs = erase ? ErasePs : WritePs;
            if(!erase)
            {
                ClearPageBuffer();
            }
            chip.Core.SetPageAccessViaIo((ulong)(area.Start + offset));
            intflag[Ready] = false;
            done.At(NowPs + operation.DurationPs);
            if(area != rwwee && chip.Core.PC.RawValue < (ulong)main.Memory.Size)
            {
                chip.Core.StallUntil(done.DuePs);
            }
        }

        private void Refuse(int reason) => status[reason] = intflag[Error] = true;

        private void ClearPageBuffer()
        {
            pageBuffer = Enumerable.Repeat((byte)0xFF, PageBytes).ToArray();
            status[Loaded] = false;
        }

        private const int PageBytes = 64;
        private const int RowBytes = 256;
        private const int TrapBytes = 1024;
        private const long ErasePs = 6000000000;
        private const long WritePs = 2500000000;
        private const uint Key = 0xA5;
        private const int Manw = 7;
        private const int Ready = 0;
        private const int Error = 1;
        private const int Prm = 0;
        private const int Loaded = 1;
        private const int Proge = 2;
        private const int Locke = 3;
        private const long UserRowOffset = 0x4000;
        private const long CalibrationOffset = 0x6020;

        // No boot protection, BOD33 at level 6, the watchdog off, every region unlocked.
        private const ulong FactoryUserRow = 0xFFFFFCBBB3FE86FF;

        // Every trim near the middle of its range.
        private const uint Calibration = 0x7DFFF024;

        private byte[] pageBuffer;
        private Operation operation;

        private readonly Area main, rwwee, aux;
        private readonly Register ctrlb, status, addr, locks;
        private readonly Timeline.Alarm done;

        private sealed class Area
        {
            public Area(long start, MappedMemory memory)
            {
                Start = start;
                Memory = memory;
                memory.SetRange(0, memory.Size, 0xFF);
            }

            public readonly long Start;
            public readonly MappedMemory Memory;
        }

        private sealed class Operation
        {
            public Area Area;
            public byte[] Outcome;
            public long Offset, StartPs, DurationPs;
        }

        private enum Command
        {
            EraseRow = 0x02,
            WritePage = 0x04,
            EraseAuxRow = 0x05,
            WriteAuxPage = 0x06,
            EraseRwweeRow = 0x1A,
            WriteRwweePage = 0x1C,
            Lock = 0x40,
            Unlock = 0x41,
            SetPowerReduction = 0x42,
            ClearPowerReduction = 0x43,
            ClearPageBuffer = 0x44,
            InvalidateCache = 0x46,
        }
    }
}
