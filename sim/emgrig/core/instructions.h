/* Every ARMv6-M instruction with its Cortex-M0+ cycles (Technical Reference Manual, table 3-1).
 * interpreter.c includes this once for each value of PROFILING. */

static void INTERPRETER(Cpu *cpu, Memory *memory, int64_t end_cycle, int64_t pause_cycle) {
    DISPATCH_TABLE;
    Op *op = memory->ops + (R[PC] - memory->base) / 2;
    int64_t left = end_cycle - cpu->cycles, stalls = cpu->stall_cycles, instructions = cpu->instructions;
    const int64_t left_at_pause = MAX(end_cycle - pause_cycle, 0);
    int64_t nz = cpu->now.nz;
    uint32_t c = cpu->now.c, v = cpu->now.v;
    uint32_t scope = PROFILING ? profile_scope(cpu) : 0;
    uint32_t value = 0; /* A result, or where to branch to. */
    uint32_t code = 0;  /* What to dispatch to. */
    bool calls = false; /* Whether the branch to `value` links. */
    cpu->leave = false;
    DISPATCH(op->code | cpu->now.refetch);

    /* clang-format off */
    BEGIN_INSTRUCTIONS {
    CASE(UNDECODED_FETCHED) code = FETCHED; goto decode;
    CASE(UNDECODED)         code = 0; goto decode;

    INSTRUCTION(MOVS_IMM) RESULT(IMM); NEXT(1);
    INSTRUCTION(MOVS_REG) RESULT(RN); NEXT(1);
    INSTRUCTION(MOV_HIGH) RD = RM; NEXT(1);
    INSTRUCTION(ADR)      RD = IMM; NEXT(1);

    INSTRUCTION(ADD_REG)  ADD_WITH_CARRY(RN, RM, 0); RD = value; NEXT(1);
    INSTRUCTION(ADD_IMM)  ADD_WITH_CARRY(RN, IMM, 0); RD = value; NEXT(1);
    INSTRUCTION(ADC)      ADD_WITH_CARRY(RN, RM, c); RD = value; NEXT(1);
    INSTRUCTION(SUB_REG)  ADD_WITH_CARRY(RN, ~RM, 1); RD = value; NEXT(1);
    INSTRUCTION(SUB_IMM)  ADD_WITH_CARRY(RN, ~IMM, 1); RD = value; NEXT(1);
    INSTRUCTION(SBC)      ADD_WITH_CARRY(RN, ~RM, c); RD = value; NEXT(1);
    INSTRUCTION(RSB)      ADD_WITH_CARRY(0, ~RM, 1); RD = value; NEXT(1);
    INSTRUCTION(CMP_REG)  ADD_WITH_CARRY(RN, ~RM, 1); NEXT(1);
    INSTRUCTION(CMP_IMM)  ADD_WITH_CARRY(RN, ~IMM, 1); NEXT(1);
    INSTRUCTION(CMN)      ADD_WITH_CARRY(RN, RM, 0); NEXT(1);
    INSTRUCTION(ADD_HIGH) RD += RM; NEXT(1);
    INSTRUCTION(ADD_SP)   RD = R[SP] + IMM; NEXT(1);
    INSTRUCTION(MUL)      RESULT(RN * RM); NEXT(cpu->timing.multiply);

    INSTRUCTION(AND) RESULT(RN & RM); NEXT(1);
    INSTRUCTION(EOR) RESULT(RN ^ RM); NEXT(1);
    INSTRUCTION(ORR) RESULT(RN | RM); NEXT(1);
    INSTRUCTION(BIC) RESULT(RN & ~RM); NEXT(1);
    INSTRUCTION(MVN) RESULT(~RM); NEXT(1);
    INSTRUCTION(TST) SET_NZ(RN & RM); NEXT(1);

    INSTRUCTION(LSL_IMM) SHIFT_LEFT(RN, IMM); NEXT(1);
    INSTRUCTION(LSR_IMM) SHIFT_RIGHT(RN, IMM); NEXT(1);
    INSTRUCTION(ASR_IMM) SHIFT_RIGHT((int32_t)RN, IMM); NEXT(1);
    INSTRUCTION(LSL_REG) if ((value = RM & 255)) SHIFT_LEFT(RN, MIN(value, 33)); else SET_NZ(RN); NEXT(1);
    INSTRUCTION(LSR_REG) if ((value = RM & 255)) SHIFT_RIGHT(RN, MIN(value, 33)); else SET_NZ(RN); NEXT(1);
    INSTRUCTION(ASR_REG) if ((value = RM & 255)) SHIFT_RIGHT((int32_t)RN, MIN(value, 33)); else SET_NZ(RN); NEXT(1);
    INSTRUCTION(ROR)     value = RM & 255; RESULT(rotate_right(RN, value)); c = value ? N_FLAG : c; NEXT(1);

    INSTRUCTION(SXTH)  RD = (uint32_t)(int16_t)RM; NEXT(1);
    INSTRUCTION(SXTB)  RD = (uint32_t)(int8_t)RM; NEXT(1);
    INSTRUCTION(UXTH)  RD = (uint16_t)RM; NEXT(1);
    INSTRUCTION(UXTB)  RD = (uint8_t)RM; NEXT(1);
    INSTRUCTION(REV)   RD = rotate_right(swap_bytes_in_halves(RM), 16); NEXT(1);
    INSTRUCTION(REV16) RD = swap_bytes_in_halves(RM); NEXT(1);
    INSTRUCTION(REVSH) RD = (uint32_t)(int16_t)swap_bytes_in_halves(RM); NEXT(1);

    INSTRUCTION(LDR_LITERAL) LOAD(uint32_t, IMM);
    INSTRUCTION(LDR_IMM)     LOAD(uint32_t, RN + IMM);
    INSTRUCTION(LDR_REG)     LOAD(uint32_t, RN + RM);
    INSTRUCTION(LDRH_IMM)    LOAD(uint16_t, RN + IMM);
    INSTRUCTION(LDRH_REG)    LOAD(uint16_t, RN + RM);
    INSTRUCTION(LDRSH_REG)   LOAD(int16_t, RN + RM);
    INSTRUCTION(LDRB_IMM)    LOAD(uint8_t, RN + IMM);
    INSTRUCTION(LDRB_REG)    LOAD(uint8_t, RN + RM);
    INSTRUCTION(LDRSB_REG)   LOAD(int8_t, RN + RM);
    INSTRUCTION(STR_IMM)     STORE(uint32_t, RN + IMM);
    INSTRUCTION(STR_REG)     STORE(uint32_t, RN + RM);
    INSTRUCTION(STRH_IMM)    STORE(uint16_t, RN + IMM);
    INSTRUCTION(STRH_REG)    STORE(uint16_t, RN + RM);
    INSTRUCTION(STRB_IMM)    STORE(uint8_t, RN + IMM);
    INSTRUCTION(STRB_REG)    STORE(uint8_t, RN + RM);

    INSTRUCTION(STM)
        TRANSFER_LIST(RN, true);
        RN += 4u * op->m;
        NEXT(1 + op->m);
    INSTRUCTION(LDM)
        if (UNLIKELY(RN < cpu->direct_flash_size && !op->reads_flash && op->m == 1))
            note_flash_read(cpu, op);
        TRANSFER_LIST(RN, false);
        RN += IMM >> op->n & 1 ? 0 : 4u * op->m;
        NEXT(1 + op->m);
    INSTRUCTION(PUSH)
        TRANSFER_LIST(R[SP] - 4u * op->m, true);
        SET_SP(R[SP] - 4u * op->m, false);
        NEXT(1 + op->m);
    INSTRUCTION(POP)
        TRANSFER_LIST(R[SP], false);
        R[SP] += 4u * op->m;
        NEXT(1 + op->m);
    INSTRUCTION(POP_PC)
        TRANSFER_LIST(R[SP], false);
        R[SP] += 4u * op->m;
        value = R[PC];
        left -= 3 + op->m;
        goto exchange;
    INSTRUCTION(ADJUST_SP) SET_SP(R[SP] + IMM, false); NEXT(1);

    INSTRUCTION(CMP_SPECIAL) R[PC] = op->pc + 4; ADD_WITH_CARRY(RN, ~RM, 1); NEXT(1);
    INSTRUCTION(ADD_SPECIAL) R[PC] = op->pc + 4; value = RN + RM; goto write_any_register;
    INSTRUCTION(MOV_SPECIAL) R[PC] = op->pc + 4; value = RM; goto write_any_register;

    INSTRUCTION(B)   BRANCH_IF(true);
    INSTRUCTION(BEQ) BRANCH_IF(Z_FLAG);
    INSTRUCTION(BNE) BRANCH_IF(!Z_FLAG);
    INSTRUCTION(BCS) BRANCH_IF(c);
    INSTRUCTION(BCC) BRANCH_IF(!c);
    INSTRUCTION(BMI) BRANCH_IF(N_FLAG);
    INSTRUCTION(BPL) BRANCH_IF(!N_FLAG);
    INSTRUCTION(BVS) BRANCH_IF(V_FLAG);
    INSTRUCTION(BVC) BRANCH_IF(!V_FLAG);
    INSTRUCTION(BHI) BRANCH_IF(c && !Z_FLAG);
    INSTRUCTION(BLS) BRANCH_IF(!c || Z_FLAG);
    INSTRUCTION(BGE) BRANCH_IF(N_FLAG == V_FLAG);
    INSTRUCTION(BLT) BRANCH_IF(N_FLAG != V_FLAG);
    INSTRUCTION(BGT) BRANCH_IF(!Z_FLAG && N_FLAG == V_FLAG);
    INSTRUCTION(BLE) BRANCH_IF(Z_FLAG || N_FLAG != V_FLAG);
    INSTRUCTION(BL)
        FETCH_SECOND_HALF();
        R[LR] = (op->pc + 4) | 1;
        value = IMM | 1;
        calls = true;
        left -= 3;
        goto jump;
    INSTRUCTION(BLX)
        R[PC] = op->pc + 4;
        value = RM;
        R[LR] = (op->pc + 2) | 1;
        calls = true;
        left -= 2;
        goto jump;
    INSTRUCTION(BX) R[PC] = op->pc + 4; value = RM; left -= 2; goto exchange;

    INSTRUCTION(NOP)     NEXT(1);
    INSTRUCTION(SEV)     cpu->event_register = true; NEXT(1);
    INSTRUCTION(WFE)     cpu->event = EVENT_WFE; LEAVE_SOON(); NEXT(2);
    INSTRUCTION(WFI)     cpu->event = EVENT_WFI; LEAVE_SOON(); NEXT(2);
    INSTRUCTION(SVC)     cpu->event = EVENT_SVC; LEAVE_SOON(); NEXT(1);
    INSTRUCTION(CPS)     cpu->now.primask = IMM; if (cpu->pending) LEAVE_SOON(); NEXT(1);
    INSTRUCTION(BARRIER) FETCH_SECOND_HALF(); op++; NEXT(3);
    INSTRUCTION(MRS)
        FETCH_SECOND_HALF();
        cpu->now.nz = nz, cpu->now.c = c, cpu->now.v = v;
        RD = read_special(cpu, IMM);
        op++;
        NEXT(3);
    INSTRUCTION(MSR)
        FETCH_SECOND_HALF();
        cpu->now.nz = nz, cpu->now.c = c, cpu->now.v = v, R[PC] = op->pc;
        PUBLISH_CYCLES();
        execute_msr(cpu, IMM, RN, op->pc);
        nz = cpu->now.nz, c = cpu->now.c, v = cpu->now.v;
        LEAVE_SOON();
        op++;
        NEXT(3);
    INSTRUCTION(BKPT)
        if (half_word(memory, op->pc) != SEMIHOSTING_CALL) {
            fault(cpu, "BKPT with no debugger attached");
            goto failed;
        }
        cpu->stop = STOP_SEMIHOSTING;
        cpu->side_effects++;
        LEAVE_SOON();
        NEXT(1);
    INSTRUCTION(UNDEFINED) fault(cpu, "undefined instruction 0x%04X", half_word(memory, op->pc)); goto failed;
    }
    /* clang-format on */

decode:
    {
        /* Instructions in RAM, at breakpoints and at landmarks stay undecoded, so they come here every time.
         */
        uint32_t pc = PC_OF(op), offset = pc - memory->base;
        if (offset >= memory->size || (is_wide(half_word(memory, pc)) && offset + 2 >= memory->size)) {
            fault(cpu, "the code ran past the end of its memory, at 0x%08X", pc);
            goto failed;
        }
        bool breaks = is_breakpoint(cpu, pc);
        if (breaks && cpu->resume_pc != pc) {
            cpu->stop = STOP_BREAKPOINT;
            op->executed -= PROFILING;
            cpu->now.refetch = code;
            goto stop_here;
        }
        cpu->resume_pc = breaks ? NO_PC : cpu->resume_pc;
        memory->decoded_ops = MAX(memory->decoded_ops, offset / 2 + 1);
        unsigned decoded = decode(op, pc, half_word(memory, pc), half_word(memory, pc + 2));
        bool is_landmark = cpu->landmarks && pass_landmark(cpu, pc);
        if (memory == &cpu->memories[FLASH] && !breaks && !is_landmark)
            op->code = (uint8_t)(decoded | !(pc & 2));
        if (code || !(pc & 2))
            FETCH_WORD(pc);
        JUMP_TO(decoded);
    }

scope_changed:
    PUBLISH_CYCLES();
    scope = op->scope;
    profile_flow(cpu, scope, PC_OF(op));
    JUMP_TO(code);

write_any_register:
    if (op->d == PC) {
        value |= 1;
        left -= 2;
        goto jump;
    }
    if (op->d == SP)
        SET_SP(value & ~3u, true);
    else
        RD = value;
    NEXT(1);

exchange:
    if (UNLIKELY(value >= 0xF0000000u && cpu->depth)) {
        instructions++;
        cpu->return_code = value;
        cpu->event = EVENT_RETURN;
        goto leave;
    }
jump:
    {
        uint32_t offset = (value & ~1u) - memory->base;
        instructions++;
        if (PROFILING) {
            PUBLISH_CYCLES();
            scope = profile_jump(cpu, value & ~1u, calls);
        }
        calls = false;
        if (UNLIKELY(offset >= memory->size || !(value & 1))) {
            cpu->last_jump_pc = op->pc;
            cpu->now.thumb = value & 1;
            cpu->now.refetch = true;
            R[PC] = value & ~1u;
            goto publish;
        }
        op = memory->ops + offset / 2;
        if (LIKELY(left > left_at_pause))
            DISPATCH(op->code | FETCHED);
    }

leave_after_branch:
    if (left > 0 && PC_OF(op) - memory->base >= memory->size) /* A pause must not change how this faults. */
        DISPATCH(OP_UNDECODED_FETCHED);
    cpu->now.refetch = true;
    goto stop_here;
failed:
    left--;
leave:
    cpu->now.refetch = false;
stop_here:
    R[PC] = PC_OF(op);
publish:
    PUBLISH_CYCLES();
    cpu->instructions = instructions;
    cpu->now.nz = nz, cpu->now.c = c, cpu->now.v = v;
}
