//! What the stack machine must do, in plain Rust. It shares nothing with the circuit, not even
//! the type of an instruction.

/// The state of a machine. Each memory has one entry for each value, and every field but `code`
/// holds values.
///
/// ```
/// use fesi_examples::designs::stack::specification::Specification;
///
/// // const 3; const 5; sub; halt
/// let mut machine = Specification::new(8, &[0x30, 0x50, 0x04, 0x0b]);
/// while machine.step() {}
/// assert_eq!((machine.pc, machine.sp, machine.stack[0]), (3, 1, 254));
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Specification {
    /// The program, as words of `operand << 4 | opcode`.
    pub code: Vec<u64>,
    /// The address of the instruction to run.
    pub pc: u64,
    /// The operands.
    pub stack: Vec<u64>,
    /// The first free slot of the stack.
    pub sp: u64,
    /// The variables.
    pub store: Vec<u64>,
}

impl Specification {
    /// A machine of `width` bits at power-up.
    ///
    /// # Panics
    /// If the program is too long for it, or has too wide a word.
    pub fn new(width: usize, program: &[u64]) -> Self {
        let zeros = vec![0; 1 << width];
        assert!(program.len() <= zeros.len(), "the program is too long");
        assert!(program.iter().all(|word| word >> (width + 4) == 0), "a word is too wide");
        let code = [program, &zeros[program.len()..]].concat();
        Self { code, pc: 0, stack: zeros.clone(), sp: 0, store: zeros }
    }

    /// Makes one transition. If there is none, it changes nothing and returns false.
    pub fn step(&mut self) -> bool {
        let word = self.code[self.pc as usize];
        let (opcode, operand) = (word % 16, word / 16);
        let mut skip = 0;
        match opcode {
            0 => self.push(operand),
            1 => self.push(self.store[operand as usize]),
            2 => self.store[operand as usize] = self.pop(),
            3 | 4 => {
                let (b, a) = (self.pop(), self.pop());
                self.push(if opcode == 3 { a + b } else { a.wrapping_sub(b) });
            }
            5 => skip = operand,
            6 => skip = operand.wrapping_neg(),
            7..=10 => {
                let (b, a) = (self.pop(), self.pop());
                if [a == b, a != b, a <= b, a > b][opcode as usize - 7] {
                    skip = operand;
                }
            }
            _ => return false,
        }
        self.pc = self.wrap((self.pc + 1).wrapping_add(skip));
        true
    }

    fn push(&mut self, value: u64) {
        self.stack[self.sp as usize] = self.wrap(value);
        self.sp = self.wrap(self.sp + 1);
    }

    fn pop(&mut self) -> u64 {
        self.sp = self.wrap(self.sp.wrapping_sub(1));
        self.stack[self.sp as usize]
    }

    fn wrap(&self, value: u64) -> u64 {
        value % self.code.len() as u64
    }
}
