namespace Antmicro.Renode.Peripherals.SAML21
{
    // For `sysbus LogPeripheralAccess`, which takes names only from such enums. An array is named by its first register.
    public partial class Pm
    {
        private enum Registers
        {
            CTRLA = 0x00, SLEEPCFG = 0x01, PLCFG = 0x02, INTENCLR = 0x04, INTENSET = 0x05, INTFLAG = 0x06,
            STDBYCFG = 0x08, PWSAKDLY = 0x0C,
        }
    }

    public partial class Mclk
    {
        private enum Registers
        {
            CTRLA = 0x00, INTENCLR = 0x01, INTENSET = 0x02, INTFLAG = 0x03, CPUDIV = 0x04, LPDIV = 0x05,
            BUPDIV = 0x06, AHBMASK = 0x10, APBAMASK = 0x14, APBBMASK = 0x18, APBCMASK = 0x1C, APBDMASK = 0x20,
            APBEMASK = 0x24,
        }
    }

    public partial class Rstc
    {
        private enum Registers
        {
            RCAUSE = 0x00, BKUPEXIT = 0x02, WKDBCONF = 0x04, WKPOL = 0x08, WKEN = 0x0C, WKCAUSE = 0x10,
        }
    }

    public partial class Oscctrl
    {
        private enum Registers
        {
            INTENCLR = 0x00, INTENSET = 0x04, INTFLAG = 0x08, STATUS = 0x0C, XOSCCTRL = 0x10, OSC16MCTRL = 0x14,
            DFLLCTRL = 0x18, DFLLVAL = 0x1C, DFLLMUL = 0x20, DFLLSYNC = 0x24, DPLLCTRLA = 0x28, DPLLRATIO = 0x2C,
            DPLLCTRLB = 0x30, DPLLPRESC = 0x34, DPLLSYNCBUSY = 0x38, DPLLSTATUS = 0x3C,
        }
    }

    public partial class Osc32kctrl
    {
        private enum Registers
        {
            INTENCLR = 0x00, INTENSET = 0x04, INTFLAG = 0x08, STATUS = 0x0C, RTCCTRL = 0x10, XOSC32K = 0x14,
            OSC32K = 0x18, OSCULP32K = 0x1C,
        }
    }

    public partial class Supc
    {
        private enum Registers
        {
            INTENCLR = 0x00, INTENSET = 0x04, INTFLAG = 0x08, STATUS = 0x0C, BOD33 = 0x10, BOD12 = 0x14,
            VREG = 0x18, VREF = 0x1C, BBPS = 0x20, BKOUT = 0x24,
        }
    }

    public partial class Gclk
    {
        private enum Registers
        {
            CTRLA = 0x00, SYNCBUSY = 0x04, GENCTRL = 0x20, PCHCTRL = 0x80,
        }
    }

    public partial class Wdt
    {
        private enum Registers
        {
            CTRLA = 0x00, CONFIG = 0x01, EWCTRL = 0x02, INTENCLR = 0x04, INTENSET = 0x05, INTFLAG = 0x06,
            SYNCBUSY = 0x08, CLEAR = 0x0C,
        }
    }

    public partial class Rtc
    {
        private enum Registers
        {
            CTRLA = 0x00, EVCTRL = 0x04, INTENCLR = 0x08, INTENSET = 0x0A, INTFLAG = 0x0C, DBGCTRL = 0x0E,
            SYNCBUSY = 0x10, FREQCORR = 0x14, COUNT = 0x18, PER = 0x1C, COMP0 = 0x20, MASK0 = 0x24, GP = 0x40,
        }
    }

    public partial class Eic
    {
        private enum Registers
        {
            CTRLA = 0x00, NMICTRL = 0x01, NMIFLAG = 0x02, SYNCBUSY = 0x04, EVCTRL = 0x08, INTENCLR = 0x0C,
            INTENSET = 0x10, INTFLAG = 0x14, ASYNCH = 0x18, CONFIG0 = 0x1C, CONFIG1 = 0x20,
        }
    }

    public partial class Port
    {
        private enum Registers
        {
            DIR0 = 0x00, DIRCLR0 = 0x04, DIRSET0 = 0x08, DIRTGL0 = 0x0C, OUT0 = 0x10, OUTCLR0 = 0x14,
            OUTSET0 = 0x18, OUTTGL0 = 0x1C, IN0 = 0x20, CTRL0 = 0x24, WRCONFIG0 = 0x28, EVCTRL0 = 0x2C,
            PMUX0 = 0x30, PINCFG0 = 0x40, DIR1 = 0x80, DIRCLR1 = 0x84, DIRSET1 = 0x88, DIRTGL1 = 0x8C, OUT1 = 0x90,
            OUTCLR1 = 0x94, OUTSET1 = 0x98, OUTTGL1 = 0x9C, IN1 = 0xA0, CTRL1 = 0xA4, WRCONFIG1 = 0xA8,
            EVCTRL1 = 0xAC, PMUX1 = 0xB0, PINCFG1 = 0xC0,
        }
    }

    public partial class Dsu
    {
        private enum Registers
        {
            CTRL = 0x00, STATUSA = 0x01, STATUSB = 0x02, ADDR = 0x04, LENGTH = 0x08, DATA = 0x0C, DCC = 0x10,
            DID = 0x18,
        }
    }

    public partial class Nvmctrl
    {
        private enum Registers
        {
            CTRLA = 0x00, CTRLB = 0x04, PARAM = 0x08, INTENCLR = 0x0C, INTENSET = 0x10, INTFLAG = 0x14,
            STATUS = 0x18, ADDR = 0x1C, LOCK = 0x20,
        }
    }

    public partial class Matrix
    {
        private enum Registers
        {
            CPUQOS = 0x114, BRIDGE = 0x120,
        }
    }

    public partial class Dac
    {
        private enum Registers
        {
            CTRLA = 0x00, CTRLB = 0x01, EVCTRL = 0x02, INTENCLR = 0x04, INTENSET = 0x05, INTFLAG = 0x06,
            STATUS = 0x07, SYNCBUSY = 0x08, DACCTRL0 = 0x0C, DACCTRL1 = 0x0E, DATA0 = 0x10, DATA1 = 0x12,
            DATABUF0 = 0x14, DATABUF1 = 0x16, DBGCTRL = 0x18,
        }
    }

    public partial class Evsys
    {
        private enum Registers
        {
            CTRLA = 0x00, CHSTATUS = 0x0C, INTENCLR = 0x10, INTENSET = 0x14, INTFLAG = 0x18, SWEVT = 0x1C,
            CHANNEL = 0x20, USER = 0x80,
        }
    }

    public partial class Adc
    {
        private enum Registers
        {
            CTRLA = 0x00, CTRLB = 0x01, REFCTRL = 0x02, EVCTRL = 0x03, INTENCLR = 0x04, INTENSET = 0x05,
            INTFLAG = 0x06, SEQSTATUS = 0x07, INPUTCTRL = 0x08, CTRLC = 0x0A, AVGCTRL = 0x0C, SAMPCTRL = 0x0D,
            WINLT = 0x0E, WINUT = 0x10, GAINCORR = 0x12, OFFSETCORR = 0x14, SWTRIG = 0x18, DBGCTRL = 0x1C,
            SYNCBUSY = 0x20, RESULT = 0x24, SEQCTRL = 0x28, CALIB = 0x2C,
        }
    }

    public partial class Opamp
    {
        private enum Registers
        {
            CTRLA = 0x00, STATUS = 0x02, OPAMPCTRL0 = 0x04, OPAMPCTRL1 = 0x08, OPAMPCTRL2 = 0x0C,
        }
    }

    public partial class Pac
    {
        private enum Registers
        {
            WRCTRL = 0x00, EVCTRL = 0x04, INTENCLR = 0x08, INTENSET = 0x09, INTFLAGAHB = 0x10, INTFLAGA = 0x14,
            INTFLAGB = 0x18, INTFLAGC = 0x1C, INTFLAGD = 0x20, INTFLAGE = 0x24, STATUSA = 0x34, STATUSB = 0x38,
            STATUSC = 0x3C, STATUSD = 0x40, STATUSE = 0x44,
        }
    }

    public partial class Dmac
    {
        private enum Registers
        {
            CTRL = 0x00, CRCCTRL = 0x02, CRCDATAIN = 0x04, CRCCHKSUM = 0x08, CRCSTATUS = 0x0C, DBGCTRL = 0x0D,
            QOSCTRL = 0x0E, SWTRIGCTRL = 0x10, PRICTRL0 = 0x14, INTPEND = 0x20, INTSTATUS = 0x24, BUSYCH = 0x28,
            PENDCH = 0x2C, ACTIVE = 0x30, BASEADDR = 0x34, WRBADDR = 0x38, CHID = 0x3F, CHCTRLA = 0x40,
            CHCTRLB = 0x44, CHINTENCLR = 0x4C, CHINTENSET = 0x4D, CHINTFLAG = 0x4E, CHSTATUS = 0x4F,
        }
    }

    public partial class Sercom
    {
        private enum Registers
        {
            CTRLA = 0x00, CTRLB = 0x04, BAUD = 0x0C, RXPL = 0x0E, INTENCLR = 0x14, INTENSET = 0x16, INTFLAG = 0x18,
            STATUS = 0x1A, SYNCBUSY = 0x1C, ADDR = 0x24, DATA = 0x28, DBGCTRL = 0x30,
        }
    }

    public partial class Tcc
    {
        private enum Registers
        {
            CTRLA = 0x00, CTRLBCLR = 0x04, CTRLBSET = 0x05, SYNCBUSY = 0x08, FCTRLA = 0x0C, FCTRLB = 0x10,
            WEXCTRL = 0x14, DRVCTRL = 0x18, DBGCTRL = 0x1E, EVCTRL = 0x20, INTENCLR = 0x24, INTENSET = 0x28,
            INTFLAG = 0x2C, STATUS = 0x30, COUNT = 0x34, PATT = 0x38, WAVE = 0x3C, PER = 0x40, CC0 = 0x44,
            CC1 = 0x48, CC2 = 0x4C, CC3 = 0x50, PATTBUF = 0x64, PERBUF = 0x6C, CCBUF0 = 0x70, CCBUF1 = 0x74,
            CCBUF2 = 0x78, CCBUF3 = 0x7C,
        }
    }

    public partial class Tc
    {
        private enum Registers
        {
            CTRLA = 0x00, CTRLBCLR = 0x04, CTRLBSET = 0x05, EVCTRL = 0x06, INTENCLR = 0x08, INTENSET = 0x09,
            INTFLAG = 0x0A, STATUS = 0x0B, WAVE = 0x0C, DRVCTRL = 0x0D, DBGCTRL = 0x0F, SYNCBUSY = 0x10,
            COUNT = 0x14, PER = 0x1B, CC = 0x1C, PERBUF = 0x2F, CCBUF = 0x30,
        }
    }
}
