using System.Collections.Generic;
using System.Linq;

using Antmicro.Renode.Peripherals.SAML21;

namespace Antmicro.Renode.Emgrig
{
    // Notes what happens on a chip, as rows of kind, time and three values. Python reads them in events.py.
    public sealed class Recorder
    {
        public Recorder(Chip chip, CycleCounter counter)
        {
            this.chip = chip;
            this.counter = counter;
            core = chip.Core;
            var adc = chip.All<Adc>().Single();
            adc.Converted += (startPs, result) => Note(Kind.Adc, startPs, result);
            adc.Overran += () => Note(Kind.Overrun, NowPs);
            chip.All<Dac>().Single().Written += (channel, code) => Note(Kind.Dac, NowPs, code, channel);
            foreach(var usart in chip.All<Usart>())
            {
                usart.BeganSending += value => Note(Kind.Uart, NowPs, value);
            }
            chip.All<Port>().Single().OutputChanged += (pin, level) =>
                Note(Kind.Pin, NowPs, level == null ? 2 : level.Value ? 1 : 0, pin);
            chip.WasReset += cause =>
            {
                active.Clear();
                chained = false;
                Note(Kind.Reset, NowPs, (long)cause);
            };
            core.ExceptionEntered += Entered;
            core.ExceptionReturned += Returned;
            foreach(var model in chip.All<Model>())
            {
                foreach(var end in model.IRQ.Endpoints.Where(end => end.Receiver == core.Nvic))
                {
                    sources[16 + end.Number] = model;
                }
            }
        }

        // `exception` 0 means any handler. Watches are numbered in the order in which they are added.
        public void Watch(ulong address, int size, int exception)
        {
            watches.Add(new Watched { Address = address, Size = size, Exception = exception });
        }

        public long[] TakeRows()
        {
            var taken = rows.ToArray();
            rows.Clear();
            return taken;
        }

        private long NowPs => chip.Timeline.NowPs;

        private long Cycles => counter?.Cycles ?? 0;

        private void Note(Kind kind, long timePs, long first = 0, long second = 0, long third = 0)
        {
            rows.Add((long)kind);
            rows.Add(timePs);
            rows.Add(first);
            rows.Add(second);
            rows.Add(third);
        }

        private void Entered(int exception)
        {
            core.CatchUp();
            Model source;
            var periodPs = exception == SysTick.Exception ? core.Nvic.SysTick.PeriodPs
                : sources.TryGetValue(exception, out source) ? source.RequestPeriodPs : 0;
            long knownPs;
            if(!periodsPs.TryGetValue(exception, out knownPs) || knownPs != periodPs)
            {
                periodsPs[exception] = periodPs;
                Note(Kind.Period, NowPs, exception, periodPs);
            }
            var activation = new Activation { Exception = exception, StartPs = NowPs, StartCycles = Cycles };
            active.Push(activation);
            Charge(activation, chained ? TailChainCycles : CortexM0Plus.EntryCycles);
            chained = false;
        }

        private void Returned()
        {
            if(active.Count == 0)
            {
                return;
            }
            core.CatchUp();
            var activation = active.Pop();
            chained = counter != null && core.Nvic.Pending != 0 && core.PRIMASK.RawValue == 0;
            Charge(activation, chained ? 0 : CortexM0Plus.ReturnCycles);
            var spent = Cycles - activation.StartCycles;
            if(active.Count > 0)
            {
                active.Peek().PreemptedCycles += spent;
            }
            Note(Kind.Activation, activation.StartPs, activation.Exception, spent - activation.PreemptedCycles,
                activation.OverheadCycles);
            for(var i = 0; i < watches.Count; i++)
            {
                if(watches[i].Exception == 0 || watches[i].Exception == activation.Exception)
                {
                    Note(Kind.Watch, NowPs, Read(watches[i]), i);
                }
            }
        }

        private long Read(Watched watch)
        {
            return watch.Size == 4 ? core.Bus.ReadDoubleWord(watch.Address)
                : watch.Size == 2 ? core.Bus.ReadWord(watch.Address) : (uint)core.Bus.ReadByte(watch.Address);
        }

        private void Charge(Activation activation, int cycles)
        {
            if(counter != null)
            {
                counter.Cycles += cycles;
                activation.OverheadCycles += cycles;
            }
        }

        private const int TailChainCycles = 11;

        private bool chained;

        private readonly Chip chip;
        private readonly CortexM0Plus core;
        private readonly CycleCounter counter;
        private readonly List<long> rows = new List<long>();
        private readonly List<Watched> watches = new List<Watched>();
        private readonly Stack<Activation> active = new Stack<Activation>();
        private readonly Dictionary<int, Model> sources = new Dictionary<int, Model>();
        private readonly Dictionary<int, long> periodsPs = new Dictionary<int, long>();

        private enum Kind
        {
            Adc,
            Overrun,
            Dac,
            Uart,
            Reset,
            Activation,
            Period,
            Watch,
            Pin,
        }

        private sealed class Activation
        {
            public int Exception;
            public long StartPs, StartCycles, PreemptedCycles, OverheadCycles;
        }

        private sealed class Watched
        {
            public ulong Address;
            public int Size, Exception;
        }
    }
}
