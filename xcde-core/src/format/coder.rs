//! Records whose fields are listed once, for both writing and reading.

use super::part::Extent;
use super::table::Table;
use crate::codec::cb;

/// Moves the fields of a record to or from bytes. A `Vec<u8>` writes them and cannot fail. A
/// [`cb::Reader`] reads them, and gives `None` for malformed bytes.
pub(super) trait Coder {
    fn int<T: Copy + Into<u64> + TryFrom<u64>>(&mut self, value: &mut T) -> Option<()>;
    fn bytes(&mut self, value: &mut Vec<u8>) -> Option<()>;
    fn hash(&mut self, value: &mut u128) -> Option<()>;
    fn shape<const N: usize>(&mut self, table: &mut Table<N>) -> Option<()>;

    fn flag(&mut self, value: &mut bool) -> Option<()> {
        let mut byte = u8::from(*value);
        self.int(&mut byte)?;
        *value = byte != 0;
        Some(())
    }

    fn text(&mut self, value: &mut String) -> Option<()> {
        let mut bytes = std::mem::take(value).into_bytes();
        self.bytes(&mut bytes)?;
        *value = String::from_utf8(bytes).ok()?;
        Some(())
    }

    fn extent(&mut self, extent: &mut Extent) -> Option<()> {
        self.int(&mut extent.offset)?;
        self.int(&mut extent.len)
    }

    fn table<const N: usize>(&mut self, table: &mut Table<N>) -> Option<()> {
        self.shape(table)?;
        self.int(&mut table.offset)
    }
}

impl Coder for Vec<u8> {
    fn int<T: Copy + Into<u64>>(&mut self, value: &mut T) -> Option<()> {
        cb::put(self, (*value).into());
        Some(())
    }

    fn bytes(&mut self, value: &mut Vec<u8>) -> Option<()> {
        cb::put_bytes(self, value);
        Some(())
    }

    fn hash(&mut self, value: &mut u128) -> Option<()> {
        self.extend(value.to_le_bytes());
        Some(())
    }

    fn shape<const N: usize>(&mut self, table: &mut Table<N>) -> Option<()> {
        table.put_shape(self);
        Some(())
    }
}

impl Coder for cb::Reader<'_> {
    fn int<T: TryFrom<u64>>(&mut self, value: &mut T) -> Option<()> {
        *value = cb::Reader::int(self)?;
        Some(())
    }

    fn bytes(&mut self, value: &mut Vec<u8>) -> Option<()> {
        *value = cb::Reader::bytes(self)?.to_vec();
        Some(())
    }

    fn hash(&mut self, value: &mut u128) -> Option<()> {
        let bytes = self.take(size_of::<u128>())?;
        *value = u128::from_le_bytes(bytes.try_into().ok()?);
        Some(())
    }

    fn shape<const N: usize>(&mut self, table: &mut Table<N>) -> Option<()> {
        *table = Table::read_shape(self)?;
        Some(())
    }
}
