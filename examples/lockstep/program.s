# Fills a table with random numbers, sorts it and sums it, for as many rounds as the test bench asks.
# A timer interrupts all the while, and each round raises three exceptions.

        .equ DEVICES, 0x10000000
        .equ MTIME, 0
        .equ MTIMECMP, 4
        .equ ROUNDS, 8
        .equ EXIT, 12
        .equ PERIOD, 2000               # clock cycles
        .equ COUNT, 24

        .macro function name
        .type \name, @function
\name:
        .endm

        .globl _start
        function _start
        li      s0, DEVICES
        lw      s1, ROUNDS(s0)
        li      s2, 0x2545f491          # the state of the random numbers
        li      s3, 0                   # the sum
        li      t3, 0
        la      t0, handler
        csrw    mtvec, t0
        li      t0, PERIOD
        sw      t0, MTIMECMP(s0)
        li      t0, 0x80
        csrw    mie, t0
1:      csrsi   mstatus, 8
        call    fill
        call    sort
        call    raise
        csrci   mstatus, 8
        call    sum
        addi    s1, s1, -1
        bnez    s1, 1b
        sw      s3, EXIT(s0)
        j       .

        function fill
        la      a0, table
        addi    a1, a0, 4 * COUNT
1:      slli    t0, s2, 13
        xor     s2, s2, t0
        srli    t0, s2, 17
        xor     s2, s2, t0
        slli    t0, s2, 5
        xor     s2, s2, t0
        sh      s2, 0(a0)
        srl     t0, s2, s2
        or      t0, t0, s2
        sh      t0, 2(a0)
        addi    a0, a0, 4
        bne     a0, a1, 1b
        ret

# By insertion, as unsigned numbers.
        function sort
        la      a0, table
        addi    a1, a0, 4 * COUNT
        addi    a2, a0, 4
1:      lw      t0, 0(a2)
        mv      a3, a2
2:      lw      t1, -4(a3)
        bgeu    t0, t1, 3f
        sw      t1, 0(a3)
        addi    a3, a3, -4
        bne     a3, a0, 2b
3:      sw      t0, 0(a3)
        addi    a2, a2, 4
        blt     a2, a1, 1b
        ret

        function raise
        ecall
        la      a0, table
        lw      t0, 1(a0)               # misaligned
        .word   0x02b50533              # mul, which the core lacks
        ret

        function sum
        la      a0, table
        addi    a1, a0, 4 * COUNT
1:      lw      t3, 0(a0)
        add     s3, s3, t3
        srai    t0, t3, 7
        sub     s3, s3, t0
        lb      t0, 1(a0)
        lhu     t1, 2(a0)
        lh      t2, 0(a0)
        slt     t1, t0, t1
        sltu    t2, t2, t0
        sll     t1, t0, t1
        and     t1, t1, s2
        add     s3, s3, t1
        add     s3, s3, t2
        sb      s3, 3(a0)
        addi    a0, a0, 4
        bne     a0, a1, 1b
        ret

# It has t5 and t6 to itself.
        function handler
        csrr    t5, mepc
        csrr    t6, mcause
        bltz    t6, 1f
        addi    t5, t5, 4
        csrw    mepc, t5
        mret
1:      lw      t6, MTIME(s0)
        addi    t6, t6, PERIOD
        sw      t6, MTIMECMP(s0)
        mret

        .data
        .balign 4
table:  .zero   4 * COUNT
