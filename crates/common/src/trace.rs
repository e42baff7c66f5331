//! W3C trace context, which follows a request into its calls and its events.

use std::fmt;

use uuid::Uuid;

/// One span's place in a trace. It displays as a `traceparent` header.
#[doc(hidden)]
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Trace {
    pub id: u128,
    pub span: u64,
    pub is_sampled: bool,
    /// False if it began in a service that exports nothing, and so has no say in what others do.
    pub is_decided: bool,
}

impl Trace {
    /// A new trace, of which this share is sampled.
    pub fn start(sample_rate: f64) -> Self {
        // The first span needs to be unique only within its trace.
        let id = Uuid::new_v4().as_u128();
        let span = id as u64;
        let unsampled = Self {
            id,
            span,
            is_sampled: false,
            is_decided: true,
        };
        unsampled.sampled_at(sample_rate)
    }

    /// It is decided by the id, so that services with one rate agree.
    pub fn sampled_at(self, rate: f64) -> Self {
        Self {
            is_sampled: f64::from(self.id as u32) < rate * (f64::from(u32::MAX) + 1.0),
            ..self
        }
    }

    /// A new trace, for logs alone.
    pub fn undecided() -> Self {
        Self {
            is_decided: false,
            ..Self::start(0.0)
        }
    }

    pub fn parse(header: &str) -> Option<Self> {
        let mut fields = header.split('-');
        let mut hex = |digits: usize| {
            let is_hex = |field: &&str| {
                field
                    .bytes()
                    .all(|byte| matches!(byte, b'0'..=b'9' | b'a'..=b'f'))
            };
            u128::from_str_radix(
                fields
                    .next()
                    .filter(|field| field.len() == digits)
                    .filter(is_hex)?,
                16,
            )
            .ok()
        };
        let version = hex(2)?;
        let id = hex(32)?;
        let span = hex(16)? as u64;
        let flags = hex(2)?;
        // Only a later version may have more fields.
        let is_valid =
            version != 0xFF && id != 0 && span != 0 && (version > 0 || fields.next().is_none());
        is_valid.then_some(Self {
            id,
            span,
            is_sampled: flags & 1 == 1,
            is_decided: true,
        })
    }

    pub fn child(self) -> Self {
        Self {
            span: new_span(),
            ..self
        }
    }
}

/// Never zero, since it holds the UUID's variant.
fn new_span() -> u64 {
    Uuid::new_v4().as_u64_pair().1
}

impl fmt::Display for Trace {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "00-{:032x}-{:016x}-{:02x}",
            self.id,
            self.span,
            u8::from(self.is_sampled)
        )
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_well_formed_header_continues_a_trace() {
        let header = "00-0af7651916cd43dd8448eb211c80319c-00f067aa0ba902b7-01";
        assert_eq!(Trace::parse(header).unwrap().to_string(), header);
        assert_eq!(
            Trace::parse(&format!("01{}-more", &header[2..]))
                .unwrap()
                .to_string(),
            header
        );
        for broken in [
            header.to_uppercase(),
            format!("{header}-more"),
            format!("ff{}", &header[2..]),
            header.replace("00f067aa0ba902b7", "0000000000000000"),
            header.replace("0af7651916cd43dd8448eb211c80319c", &"0".repeat(32)),
            header.replace("-00f", "-+0f"),
            header[..54].to_owned(),
        ] {
            assert_eq!(Trace::parse(&broken), None, "{broken}");
        }
        assert!(Trace::start(1.0).is_sampled && !Trace::start(0.0).is_sampled);
    }
}
