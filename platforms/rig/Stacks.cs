using System;
using System.Collections.Generic;
using System.Linq;

using Antmicro.Renode.Peripherals.SAML21;

namespace Antmicro.Renode.Emgrig
{
    // How deep each stack has been, and when. It follows sim/emgrig/core/stacks.c, which explains the rules.
    public sealed class Stacks
    {
        public Stacks(CortexM0Plus core, Ram ram)
        {
            this.core = core;
            this.ram = ram;
            of[0] = of[1] = none;
        }

        public bool OnProcess { get; private set; }

        // The numbers of `stack_hints`, with the count of the offsets before them.
        public void Expect(long[] numbers)
        {
            var words = numbers.Select(number => (uint)number).ToList();
            currentThread = words[0];
            savedOffset = words[1];
            fieldOffsets = words.GetRange(3, (int)words[2]);
            switches = new HashSet<uint>(words.Skip(3 + fieldOffsets.Count));
        }

        // The count of the extents' numbers, those, and the lows'.
        public long[] Tables()
        {
            var rows = extents.SelectMany(extent => extent.Row()).ToList();
            return new long[] { rows.Count }.Concat(rows).Concat(lows).ToArray();
        }

        public void Reset(uint pointer, uint pc)
        {
            firstSinceReset = extents.Count;
            of[0] = of[1] = none;
            interrupted = null;
            calling = false;
            Arrive(false, pointer, pointer, pc);
        }

        public void Lower(uint pointer, uint pc) => NoteLow(Current, pointer, pc);

        public void Select(uint from, bool process, uint to, uint pc)
        {
            Leave(from);
            Arrive(process, to, to, pc);
        }

        public void Move(uint from, uint to, uint pc)
        {
            if(to >= Current.Lowest && to <= Current.Top)
            {
                return;
            }
            if(switches.Contains(pc))
            {
                Switch(from, to, pc);
                return;
            }
            Lower(to, pc);
        }

        public void LeaveThread(uint frame, uint msp, uint pc)
        {
            Lower(frame, pc);
            interrupted = Current;
            interruptedPc = pc;
            var mayGoDeeper = Current.Thread == 0 && frame - 4 * SavedContext.MostWords < Current.Lowest;
            context = mayGoDeeper ? new SavedContext(core, ram, frame) : null;
            Select(frame, false, msp, pc);
        }

        public void ResumeThread(uint frame, uint msp)
        {
            var pc = ram[frame + 24] & ~1u;
            var knownExtents = extents.Count;
            if(interrupted != null)
            {
                NoteContext(interrupted, frame != interrupted.Parked);
                interrupted = null;
            }
            Leave(msp);
            Arrive(true, frame, frame + FrameBytes + (ram[frame + 28] >> 7 & 4), pc);
            if(extents.Count > knownExtents && Current.Thread == 0)
            {
                Lower(new SavedContext(core, ram, frame).Lowest(true), pc);
            }
        }

        public void BeginCall(uint top, uint pointer, uint pc)
        {
            of.CopyTo(beforeCall, 0);
            onProcessBeforeCall = OnProcess;
            calling = true;
            Current = ExtentAt(OnProcess, top, top, pc);
            Lower(pointer, pc);
        }

        public void EndCall()
        {
            if(calling)
            {
                beforeCall.CopyTo(of, 0);
                OnProcess = onProcessBeforeCall;
                calling = false;
            }
        }

        public const uint FrameBytes = 32;

        private Extent Current
        {
            get { return of[OnProcess ? 1 : 0]; }
            set { of[OnProcess ? 1 : 0] = value; }
        }

        private void NoteContext(Extent thread, bool switched)
        {
            var pointer = thread.Thread != 0 ? ram[thread.Thread + savedOffset] : context?.Lowest(switched) ?? 0;
            if(thread.Parked - pointer <= 4 * SavedContext.MostWords)
            {
                NoteLow(thread, pointer, interruptedPc);
            }
        }

        private void Switch(uint from, uint to, uint pc)
        {
            var borrowed = OnProcess ? null : Find(each => each.IsProcess && each.Parked - to <= 4 * SavedContext.MostWords);
            Leave(from);
            if(borrowed != null)
            {
                Current = borrowed;
                return;
            }
            Arrive(OnProcess, to, to, pc);
        }

        private void NoteLow(Extent extent, uint pointer, uint pc)
        {
            if(pointer < extent.Lowest)
            {
                extent.Lowest = pointer;
                lows.AddRange(new[] { extent.Index, pointer, pc, core.PositionPs });
            }
        }

        private Extent Find(Func<Extent, bool> condition)
        {
            Extent found = null;
            for(var i = firstSinceReset; i < extents.Count; i++)
            {
                var each = extents[i];
                if(each.InCall == calling && condition(each) && (found == null || each.ResumedPs >= found.ResumedPs))
                {
                    found = each;
                }
            }
            return found;
        }

        private Extent ExtentAt(bool process, uint pointer, uint top, uint pc)
        {
            var fresh = new Extent { IsProcess = process, InCall = calling, Top = top, Lowest = top + 1L };
            var thread = process ? ram[currentThread] : 0;
            var saved = thread != 0 ? ram[thread + savedOffset] : 0;
            Extent found;
            if(saved != 0 && pointer - saved <= FrameBytes + 4 * SavedContext.MostWords)
            {
                fresh.Thread = thread;
                fresh.Saved = saved;
                for(var i = 0; i < fieldOffsets.Count; i++)
                {
                    fresh.Fields[i] = ram[thread + fieldOffsets[i]];
                }
                found = Find(each => each.Thread == thread && each.Fields.SequenceEqual(fresh.Fields));
            }
            else
            {
                found = Find(each => each.IsProcess == process && each.Parked == pointer)
                    ?? Find(each => each.IsProcess == process && each.Thread == 0
                        && (top == pointer ? each.Lowest <= top && top <= each.Top : top == each.Top));
            }
            if(found == null)
            {
                found = fresh;
                found.Index = extents.Count;
                found.SincePs = found.ResumedPs = core.PositionPs;
                extents.Add(found);
                NoteLow(found, top, pc);
            }
            if(process && found.Parked != pointer)
            {
                found.SincePs = core.PositionPs;
            }
            if(fresh.Thread != 0)
            {
                NoteLow(found, saved, pc);
            }
            return found;
        }

        private void Arrive(bool process, uint pointer, uint top, uint pc)
        {
            OnProcess = process;
            if(Current == none || Current.Parked != pointer)
            {
                Current = ExtentAt(process, pointer, top, pc);
            }
            Current.Top = Math.Max(Current.Top, top);
            Current.ResumedPs = core.PositionPs;
            Lower(pointer, pc);
        }

        private void Leave(uint pointer)
        {
            if(Current.IsProcess == OnProcess)
            {
                Current.Parked = pointer;
            }
        }

        private bool calling, onProcessBeforeCall;
        private int firstSinceReset;
        private uint currentThread, savedOffset, interruptedPc;
        private List<uint> fieldOffsets = new List<uint>();
        private HashSet<uint> switches = new HashSet<uint>();
        private Extent interrupted;
        private SavedContext context;

        private readonly CortexM0Plus core;
        private readonly Ram ram;
        private readonly Extent none = new Extent();
        private readonly Extent[] of = new Extent[2], beforeCall = new Extent[2];
        private readonly List<Extent> extents = new List<Extent>();
        private readonly List<long> lows = new List<long>();

        private sealed class Extent
        {
            public IEnumerable<long> Row()
            {
                return new[] { IsProcess ? 1 : 0, InCall ? 1 : 0, Top, Lowest, SincePs, ResumedPs, Thread, Saved }
                    .Concat(Fields).Concat(new long[] { Parked });
            }

            public bool IsProcess, InCall;
            public uint Top, Thread, Saved, Parked;
            public long Index, Lowest, SincePs, ResumedPs;
            public readonly long[] Fields = new long[12];
        }
    }
}
