//! The bytes of an image. Reading is also linking: each number that names something is moved past what the thread
//! has already loaded.
//!
//! The bytes come from the same version of this crate, so a malformed image is a bug, and panics.

use std::sync::Arc;

use super::tag::Tag;

pub trait Wire: Sized {
    #[cfg(feature = "compiler")]
    fn write(&self, bytes: &mut Vec<u8>);

    #[cfg(feature = "machine")]
    fn read(reader: &mut Reader<'_>) -> Self;
}

/// How long each of the thread's tables was before this image.
#[cfg(feature = "machine")]
#[derive(Default)]
pub struct Offsets {
    pub instructions: u32,
    pub functions: u32,
    pub moves: u32,
    pub labels: u32,
    pub constants: u32,
    pub globals: u32,
    pub plans: u32,
    pub sites: u32,
    pub externs: u32,
}

#[cfg(feature = "machine")]
pub struct Reader<'b> {
    pub bytes: &'b [u8],
    pub offsets: Offsets,
    /// The thread's tag for each of the image's.
    pub tags: Vec<Tag>,
}

/// Seven bits to a byte, the lowest first.
impl Wire for u64 {
    #[cfg(feature = "compiler")]
    fn write(&self, bytes: &mut Vec<u8>) {
        let mut rest = *self;
        while rest >= 0x80 {
            bytes.push(rest as u8 | 0x80);
            rest >>= 7;
        }
        bytes.push(rest as u8);
    }

    #[cfg(feature = "machine")]
    fn read(reader: &mut Reader<'_>) -> Self {
        let (mut value, mut shift) = (0, 0);
        loop {
            let byte = reader.bytes[0];
            reader.bytes = &reader.bytes[1..];
            value |= Self::from(byte & 0x7F) << shift;
            if byte < 0x80 {
                return value;
            }
            shift += 7;
        }
    }
}

/// Implements [`Wire`] for a type by way of another.
macro_rules! wire_as {
    ($ty:ty as $other:ty, |$value:ident| $write:expr, |$read:ident, $reader:pat_param| $make:expr) => {
        impl $crate::image::wire::Wire for $ty {
            #[cfg(feature = "compiler")]
            fn write(&self, bytes: &mut Vec<u8>) {
                let $value = self;
                <$other as $crate::image::wire::Wire>::write(&$write, bytes);
            }

            #[cfg(feature = "machine")]
            fn read(reader: &mut $crate::image::wire::Reader<'_>) -> Self {
                let $read = <$other as $crate::image::wire::Wire>::read(reader);
                let $reader = &*reader;
                $make
            }
        }
    };
}

wire_as!(u8 as u64, |value| u64::from(*value), |read, _| read as Self);
wire_as!(u16 as u64, |value| u64::from(*value), |read, _| read as Self);
wire_as!(u32 as u64, |value| u64::from(*value), |read, _| read as Self);
wire_as!(usize as u64, |value| *value as u64, |read, _| read as Self);
wire_as!(bool as u64, |value| u64::from(*value), |read, _| read != 0);
wire_as!(i64 as u64, |value| (value << 1 ^ value >> 63) as u64, |read, _| (read >> 1) as Self ^ -(read as Self & 1));
wire_as!(i32 as i64, |value| i64::from(*value), |read, _| read as Self);
wire_as!(Tag as u16, |tag| tag.0, |read, reader| reader.tags[usize::from(read)]);
wire_as!(Arc<str> as Vec<u8>, |text| text.as_bytes().to_vec(), |read, _| String::from_utf8_lossy(&read).into());

impl<T: Wire> Wire for Vec<T> {
    #[cfg(feature = "compiler")]
    fn write(&self, bytes: &mut Vec<u8>) {
        self.len().write(bytes);
        for item in self {
            item.write(bytes);
        }
    }

    #[cfg(feature = "machine")]
    fn read(reader: &mut Reader<'_>) -> Self {
        (0..usize::read(reader)).map(|_| T::read(reader)).collect()
    }
}

impl<T: Wire> Wire for Option<T> {
    #[cfg(feature = "compiler")]
    fn write(&self, bytes: &mut Vec<u8>) {
        self.is_some().write(bytes);
        if let Some(item) = self {
            item.write(bytes);
        }
    }

    #[cfg(feature = "machine")]
    fn read(reader: &mut Reader<'_>) -> Self {
        bool::read(reader).then(|| T::read(reader))
    }
}

/// Declares structs, and enums with named fields, that implement [`Wire`] field by field.
macro_rules! wired {
    () => {};
    (
        $(#[$meta:meta])* pub struct $name:ident { $($(#[$field_meta:meta])* pub $field:ident: $ty:ty),* $(,)? }
        $($rest:tt)*
    ) => {
        $(#[$meta])* pub struct $name { $($(#[$field_meta])* pub $field: $ty),* }

        impl $crate::image::wire::Wire for $name {
            #[cfg(feature = "compiler")]
            fn write(&self, bytes: &mut Vec<u8>) {
                $($crate::image::wire::Wire::write(&self.$field, bytes);)*
            }

            #[cfg(feature = "machine")]
            fn read(reader: &mut $crate::image::wire::Reader<'_>) -> Self {
                Self { $($field: $crate::image::wire::Wire::read(reader)),* }
            }
        }

        wired!($($rest)*);
    };
    (
        $(#[$meta:meta])* pub enum $name:ident {
            $($(#[$variant_meta:meta])* $variant:ident $({ $($field:ident: $ty:ty),* $(,)? })?),* $(,)?
        }
        $($rest:tt)*
    ) => {
        $(#[$meta])* pub enum $name { $($(#[$variant_meta])* $variant $({ $($field: $ty),* })?),* }

        const _: () = {
            use $crate::image::wire::Wire;

            enum Number { $($variant),* }

            impl Wire for $name {
                #[cfg(feature = "compiler")]
                fn write(&self, bytes: &mut Vec<u8>) {
                    match self {
                        $(Self::$variant $({ $($field),* })? => {
                            bytes.push(Number::$variant as u8);
                            $($($field.write(bytes);)*)?
                        })*
                    }
                }

                #[cfg(feature = "machine")]
                fn read(reader: &mut $crate::image::wire::Reader<'_>) -> Self {
                    match u8::read(reader) {
                        $(number if number == Number::$variant as u8 => {
                            Self::$variant $({ $($field: Wire::read(reader)),* })?
                        })*
                        _ => $crate::invariant::broken("an image names only variants that exist"),
                    }
                }
            }
        };

        wired!($($rest)*);
    };
}

pub(super) use {wire_as, wired};
