using System;
using System.Linq;

namespace Antmicro.Renode.Peripherals.SAML21
{
    // The DMA controller's registers, triggers and arbitration. It moves a beat in six cycles, and takes none of the CPU's.
    public sealed partial class Dmac : Model
    {
        public Dmac(Chip chip) : base(chip, "DMAC", 129)
        {
            ctrl = Define("CTRL", 0x00, 16, 0xF07).OnWrite(value =>
            {
                if(ctrl[0])
                {
                    Reset();
                }
            });
            crcctrl = Define("CRCCTRL", 0x02, 16, 0x3F0F).Unmodelled(0x0C, "CRC-32");
            Define("CRCDATAIN", 0x04, 32, 0xFFFFFFFF).OnWrite(value => AddToChecksum(CrcFromIo, value, 1u << crcctrl.Field(0, 2)));
            checksum = Define("CRCCHKSUM", 0x08, 32, 0xFFFFFFFF);
            crcstatus = Define("CRCSTATUS", 0x0C, 8);
            Define("DBGCTRL", 0x0D, 8, 0x01);
            Define("QOSCTRL", 0x0E, 8, 0x3F, reset: 0x2A);
            Define("SWTRIGCTRL", 0x10, 32).OnWrite(value =>
                Array.ForEach(channels, each => each.IsPending |= each.IsEnabled && (value >> each.Number & 1) != 0));
            prictrl = Define("PRICTRL0", 0x14, 32, 0x8F8F8F8F);
            Define("INTPEND", 0x20, 16).OnRead(FirstInterrupting).OnWrite(value => channels[value & 15].Flags &= ~(value >> 8));
            Define("INTSTATUS", 0x24, 32).OnRead(() => Bits(Interrupts));
            Define("BUSYCH", 0x28, 32).OnRead(() => Bits(each => each.IsBusy));
            Define("PENDCH", 0x2C, 32).OnRead(() => Bits(IsRequested));
            Define("ACTIVE", 0x30, 32).OnRead(() => channels.Where(IsReady).Aggregate(0u, (bits, each) => bits | 1u << each.Level)
                | (uint)active << 8 | (channels[active].IsBusy ? 1u << 15 : 0) | channels[active].BeatsLeft << 16);
            baseaddr = Define("BASEADDR", 0x34, 32, 0xFFFFFFFF).EnableProtected();
            wrbaddr = Define("WRBADDR", 0x38, 32, 0xFFFFFFFF).EnableProtected();
            chid = Define("CHID", 0x3F, 8, 0x0F);
            Define("CHCTRLA", 0x40, 8).OnWrite(WriteControlA)
                .OnRead(() => (Selected.IsEnabled ? 2u : 0) | (Selected.RunsInStandby ? 0x40u : 0));
            Define("CHCTRLB", 0x44, 32).OnWrite(WriteControlB).OnRead(() => Selected.Control.Value);
            Define("CHINTENCLR", 0x4C, 8).OnRead(() => Selected.Unmasked).OnWrite(value => Selected.Unmasked &= ~value);
            Define("CHINTENSET", 0x4D, 8).OnRead(() => Selected.Unmasked).OnWrite(value => Selected.Unmasked |= value & 7);
            Define("CHINTFLAG", 0x4E, 8).OnRead(() => Selected.Flags).OnWrite(value => Selected.Flags &= ~value);
            Define("CHSTATUS", 0x4F, 8).OnRead(() =>
                (IsRequested(Selected) ? 1u : 0) | (Selected.IsBusy ? 2u : 0) | (Selected.HasFetchError ? 4u : 0));
            nextBeat = NewAlarm(MoveBeat);
            channels = Enumerable.Range(0, 16).Select(number => new DmaChannel(chip, number)).ToArray();
            foreach(var number in Enumerable.Range(0, 8))
            {
                TakeEvents(FirstUser + number, level => OnEvent(channels[number], level));
            }
        }

        public override void Reset()
        {
            base.Reset();
            active = 0;
            for(var number = 0; number < channels.Length; number++)
            {
                channels[number] = new DmaChannel(chip, number);
            }
        }

        internal bool Listens(int trigger) => Enabled && channels.Any(each => each.IsEnabled && each.Trigger == trigger);

        // For a trigger that is a pulse. The others are in `chip.HeldTriggers`.
        internal void Request(int trigger)
        {
            Array.ForEach(channels, each => each.IsPending |= each.IsEnabled && each.Trigger == trigger);
            Wake();
        }

        internal void Wake()
        {
            if(Enabled && !nextBeat.Armed && channels.Any(IsReady))
            {
                nextBeat.AfterPeriods(CyclesPerBeat, chip.Core.ClockHz);
            }
        }

        // CRC-16/CCITT, from the lowest byte up.
        internal void AddToChecksum(int source, uint data, uint bytes)
        {
            if(!ctrl[2] || crcctrl.Field(8, 6) != source)
            {
                return;
            }
            var sum = checksum.Value;
            for(var bit = 0; bit < 8 * bytes; bit++)
            {
                sum = (sum << 1 ^ ((sum >> 15 ^ data >> (bit ^ 7)) & 1) * 0x1021) & 0xFFFF;
            }
            checksum.Value = sum;
            crcstatus[1] = sum == 0;
        }

        protected override bool Enabled => ctrl[1];

        protected override bool RequestsInterrupt => channels.Any(Interrupts);

        protected override void AfterWrite() => chip.TriggersChanged();

        private DmaChannel Selected => channels[chid.Value];

        private static bool Interrupts(DmaChannel channel) => (channel.Flags & channel.Unmasked) != 0;

        private static void Command(DmaChannel channel, int command)
        {
            if(command == Suspend && channel.IsEnabled)
            {
                channel.IsSuspended = true;
                channel.Flags |= DmaChannel.Susp;
            }
            else if(command == Resume)
            {
                channel.IsSuspended = channel.HasFetchError = false;
            }
        }

        private bool IsRequested(DmaChannel channel)
        {
            Func<bool> isHeld;
            return channel.IsEnabled && (channel.IsPending || chip.HeldTriggers.TryGetValue(channel.Trigger, out isHeld) && isHeld());
        }

        private bool IsReady(DmaChannel channel) =>
            (channel.IsBursting || IsRequested(channel)) && !channel.IsSuspended && ctrl[8 + channel.Level];

        private uint Bits(Func<DmaChannel, bool> isSet) => channels.Where(isSet).Aggregate(0u, (bits, each) => bits | 1u << each.Number);

        private uint FirstInterrupting()
        {
            var first = channels.FirstOrDefault(Interrupts);
            return first == null ? 0 : (uint)first.Number | first.Flags << 8 | (first.HasFetchError ? 1u << 13 : 0)
                | (first.IsBusy ? 1u << 14 : 0) | (IsRequested(first) ? 1u << 15 : 0);
        }

        private void WriteControlA(uint value)
        {
            if((value & 1) == 0)
            {
                Selected.RunsInStandby = (value & 0x40) != 0;
                Selected.Switch((value & 2) != 0);
            }
            else if(!Selected.IsEnabled)
            {
                channels[chid.Value] = new DmaChannel(chip, (int)chid.Value);
            }
        }

        private void WriteControlB(uint value)
        {
            var action = value & 7;
            if((value >> Evie & 1) != 0 && (action == 2 || action == 3 || action == 6))
            {
                Warn($"DMAC.CHCTRLB asks for event action {action}, which is not modelled");
            }
            var writable = Selected.IsEnabled ? 0x60u : 0xC03F7Fu;
            Selected.Control.Value = Selected.Control.Value & ~writable | value & writable;
            Command(Selected, (int)(value >> 24 & 3));
        }

        private void OnEvent(DmaChannel channel, bool level)
        {
            var action = channel.Control.Field(0, 3);
            if(level && channel.IsEnabled && channel.Control[Evie])
            {
                channel.IsPending |= action == 1;
                Command(channel, action - 3);
            }
        }

        private void MoveBeat()
        {
            var chosen = channels.Where(IsReady).OrderByDescending(each => each.Level)
                .ThenBy(each => each.Number - (prictrl[8 * each.Level + 7] ? active + 1 : 0) & 15).FirstOrDefault();
            if(chosen != null && Enabled)
            {
                active = chosen.Number;
                chosen.MoveBeat(baseaddr.Value, wrbaddr.Value);
            }
        }

        private const int CyclesPerBeat = 6, Suspend = 1, Resume = 2, Evie = 3;
        private const int FirstUser = 4, CrcFromIo = 1;

        private int active;

        private readonly DmaChannel[] channels;
        private readonly Register ctrl, prictrl, baseaddr, wrbaddr, chid, crcctrl, checksum, crcstatus;
        private readonly Timeline.Alarm nextBeat;
    }
}
