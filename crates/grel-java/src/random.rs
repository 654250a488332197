//! The sequence of `java.util.Random`, for results that depend on a fixed seed.

/// Gives the same numbers as Java for the same seed.
pub struct Random {
    state: u64,
    spare_gaussian: Option<f64>,
}

impl Random {
    const MULTIPLIER: u64 = 0x5_DEEC_E66D;

    /// `new Random(seed)`.
    pub fn new(seed: u64) -> Random {
        Random { state: seed ^ Self::MULTIPLIER, spare_gaussian: None }
    }

    fn bits(&mut self, count: u32) -> u64 {
        self.state = self.state.wrapping_mul(Self::MULTIPLIER).wrapping_add(11) & ((1 << 48) - 1);
        self.state >> (48 - count)
    }

    /// `nextInt(bound)`.
    #[inline]
    pub fn below(&mut self, bound: usize) -> usize {
        let mut draw = self.bits(31);
        let bound = bound as u64;
        if bound.is_power_of_two() {
            return ((draw * bound) >> 31) as usize;
        }
        // The last lap is not whole, and would favour the low numbers.
        while draw - draw % bound + bound > 1 << 31 {
            draw = self.bits(31);
        }
        (draw % bound) as usize
    }

    /// `nextGaussian`.
    pub fn gaussian(&mut self) -> f64 {
        self.spare_gaussian.take().unwrap_or_else(|| {
            loop {
                let [x, y] = [(); 2]
                    .map(|()| (self.bits(26) << 27 | self.bits(27)) as f64 / (1_u64 << 52) as f64 - 1.0);
                let square = x * x + y * y;
                if square > 0.0 && square < 1.0 {
                    let factor = (-2.0 * libm::log(square) / square).sqrt();
                    self.spare_gaussian = Some(y * factor);
                    return x * factor;
                }
            }
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn draws_what_java_draws() {
        assert_eq!(Random::new(42).gaussian(), 1.141_905_315_473_054_7);
        let mut random = Random::new(42);
        assert_eq!([10; 4].map(|bound| random.below(bound)), [0, 3, 8, 4]);
    }
}
