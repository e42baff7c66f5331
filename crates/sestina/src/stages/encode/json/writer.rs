//! A serializer for the shapes that generated models have. It gives up on any other.

use std::fmt;

use serde::ser::{self, Impossible, Serialize, Serializer};

use super::strings::is_plain;

/// serde_json's raw values and exact numbers pass as structs whose names start so.
const PRIVATE_NAME: &str = "$serde_json::";

pub(super) struct Writer<'b>(pub &'b mut Vec<u8>);

/// The value is for serde_json to write, or to say what is wrong with it.
#[derive(Debug)]
pub(super) struct GivenUp;

type Outcome<T = ()> = Result<T, GivenUp>;

/// An array or an object. A comma follows each member, and the closing bracket replaces the last.
pub(super) struct Members<'b>(&'b mut Vec<u8>);

impl<'b> Writer<'b> {
    fn by_serde_json(self, value: &(impl Serialize + ?Sized)) -> Outcome {
        serde_json::to_writer(self.0, value).map_err(|_| GivenUp)
    }

    #[inline]
    fn open(self, bracket: u8) -> Outcome<Members<'b>> {
        self.0.push(bracket);
        Ok(Members(self.0))
    }
}

impl Members<'_> {
    #[inline]
    fn add(&mut self, value: &(impl Serialize + ?Sized), separator: u8) -> Outcome {
        value.serialize(Writer(self.0))?;
        self.0.push(separator);
        Ok(())
    }

    #[inline]
    fn close(self, bracket: u8) -> Outcome {
        match self.0.last_mut() {
            Some(last @ b',') => *last = bracket,
            _ => self.0.push(bracket),
        }
        Ok(())
    }
}

macro_rules! by_serde_json {
    ($($method:ident: $type:ty),*) => {$(
        #[inline]
        fn $method(self, value: $type) -> Outcome {
            self.by_serde_json(&value)
        }
    )*};
}

impl<'b> Serializer for Writer<'b> {
    type Ok = ();
    type Error = GivenUp;
    type SerializeSeq = Members<'b>;
    type SerializeMap = Members<'b>;
    type SerializeStruct = Members<'b>;
    type SerializeTuple = Impossible<(), GivenUp>;
    type SerializeTupleStruct = Impossible<(), GivenUp>;
    type SerializeTupleVariant = Impossible<(), GivenUp>;
    type SerializeStructVariant = Impossible<(), GivenUp>;

    by_serde_json! {
        serialize_bool: bool, serialize_char: char, serialize_f32: f32, serialize_f64: f64,
        serialize_i8: i8, serialize_i16: i16, serialize_i32: i32, serialize_i64: i64,
        serialize_u8: u8, serialize_u16: u16, serialize_u32: u32, serialize_u64: u64,
        serialize_bytes: &[u8]
    }

    #[inline]
    fn serialize_str(self, text: &str) -> Outcome {
        if !is_plain(text) {
            return self.by_serde_json(text);
        }
        self.0.push(b'"');
        self.0.extend_from_slice(text.as_bytes());
        self.0.push(b'"');
        Ok(())
    }

    fn serialize_none(self) -> Outcome {
        self.serialize_unit()
    }

    fn serialize_some<T: Serialize + ?Sized>(self, value: &T) -> Outcome {
        value.serialize(self)
    }

    fn serialize_unit(self) -> Outcome {
        self.by_serde_json(&())
    }

    fn serialize_unit_struct(self, _: &'static str) -> Outcome {
        self.serialize_unit()
    }

    fn serialize_unit_variant(self, _: &'static str, _: u32, variant: &'static str) -> Outcome {
        self.serialize_str(variant)
    }

    fn serialize_newtype_struct<T: Serialize + ?Sized>(
        self,
        _: &'static str,
        value: &T,
    ) -> Outcome {
        value.serialize(self)
    }

    #[inline]
    fn serialize_seq(self, _: Option<usize>) -> Outcome<Members<'b>> {
        self.open(b'[')
    }

    #[inline]
    fn serialize_map(self, _: Option<usize>) -> Outcome<Members<'b>> {
        self.open(b'{')
    }

    #[inline]
    fn serialize_struct(self, name: &'static str, _: usize) -> Outcome<Members<'b>> {
        if name.starts_with(PRIVATE_NAME) {
            return Err(GivenUp);
        }
        self.open(b'{')
    }

    fn serialize_newtype_variant<T: Serialize + ?Sized>(
        self,
        _: &'static str,
        _: u32,
        _: &'static str,
        _: &T,
    ) -> Outcome {
        Err(GivenUp)
    }

    fn serialize_tuple(self, _: usize) -> Outcome<Self::SerializeTuple> {
        Err(GivenUp)
    }

    fn serialize_tuple_struct(
        self,
        _: &'static str,
        _: usize,
    ) -> Outcome<Self::SerializeTupleStruct> {
        Err(GivenUp)
    }

    fn serialize_tuple_variant(
        self,
        _: &'static str,
        _: u32,
        _: &'static str,
        _: usize,
    ) -> Outcome<Self::SerializeTupleVariant> {
        Err(GivenUp)
    }

    fn serialize_struct_variant(
        self,
        _: &'static str,
        _: u32,
        _: &'static str,
        _: usize,
    ) -> Outcome<Self::SerializeStructVariant> {
        Err(GivenUp)
    }
}

impl ser::SerializeSeq for Members<'_> {
    type Ok = ();
    type Error = GivenUp;

    fn serialize_element<T: Serialize + ?Sized>(&mut self, item: &T) -> Outcome {
        self.add(item, b',')
    }

    fn end(self) -> Outcome {
        self.close(b']')
    }
}

impl ser::SerializeMap for Members<'_> {
    type Ok = ();
    type Error = GivenUp;

    fn serialize_key<T: Serialize + ?Sized>(&mut self, key: &T) -> Outcome {
        let start = self.0.len();
        self.add(key, b':')?;
        let is_string = self.0[start] == b'"';
        is_string.then_some(()).ok_or(GivenUp)
    }

    fn serialize_value<T: Serialize + ?Sized>(&mut self, value: &T) -> Outcome {
        self.add(value, b',')
    }

    fn end(self) -> Outcome {
        self.close(b'}')
    }
}

impl ser::SerializeStruct for Members<'_> {
    type Ok = ();
    type Error = GivenUp;

    /// Once it is inlined, the compiler has checked the name, and copies it with no call.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn serialize_field<T: Serialize + ?Sized>(&mut self, name: &'static str, value: &T) -> Outcome {
        if is_plain(name) {
            self.0.reserve(name.len() + 3);
            self.0.push(b'"');
            self.0.extend_from_slice(name.as_bytes());
            self.0.extend_from_slice(b"\":");
        } else {
            self.add(name, b':')?;
        }
        self.add(value, b',')
    }

    #[inline]
    fn end(self) -> Outcome {
        self.close(b'}')
    }
}

impl ser::Error for GivenUp {
    fn custom<T: fmt::Display>(_: T) -> Self {
        Self
    }
}

impl fmt::Display for GivenUp {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("the value is left to serde_json")
    }
}

impl std::error::Error for GivenUp {}
