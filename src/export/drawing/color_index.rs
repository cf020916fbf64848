//! The AutoCAD Color Index: the 255 numbered colours that release 12 has, and that cutters tell layers apart by.

use crate::schema::Rgba;

/// This index is black on a light background, and white on a dark one.
pub const FOREGROUND: u8 = 7;

/// The colours of the indices from 1 to 9, and the greys from 250.
const FIRST: [u32; 9] = [0xff0000, 0xffff00, 0x00ff00, 0x00ffff, 0x0000ff, 0xff00ff, 0x000000, 0x808080, 0xc0c0c0];
const GREYS: [u8; 6] = [0x33, 0x5b, 0x84, 0xad, 0xd6, 0xff];

/// The indices from 10 to 249 are 24 hues, each at these five values, and each of those at full and at half saturation.
const VALUES: [f64; 5] = [255.0, 165.0, 127.0, 76.0, 38.0];

fn color_of(index: u8) -> Rgba {
    let [red, green, blue] = match usize::from(index) {
        index @ ..10 => [16, 8, 0].map(|shift| (FIRST[index - 1] >> shift) as u8),
        index @ 250.. => [GREYS[index - 250]; 3],
        index => {
            let (sixths, value) = ((index / 10 - 1) as f64 / 4.0, VALUES[index % 10 / 2]);
            let saturation = if index % 2 == 0 { 1.0 } else { 0.5 };
            let phases = [5.0, 3.0, 1.0].map(|channel| (channel + sixths) % 6.0);
            phases.map(|phase: f64| (value * (1.0 - saturation * phase.min(4.0 - phase).clamp(0.0, 1.0))) as u8)
        }
    };
    Rgba([red, green, blue, u8::MAX])
}

/// An index near each colour. No two of them look the same, unless there are more colours than indices.
pub fn assign(colors: &[Rgba]) -> Vec<u8> {
    let palette: Vec<(u8, Rgba)> = (1..=u8::MAX).map(|index| (index, color_of(index))).collect();
    let nearest = |color: Rgba, among: &[(u8, Rgba)]| {
        let distance = |index: u8, own: Rgba| match index {
            FOREGROUND => color.distance_squared(own).min(color.distance_squared(Rgba::WHITE)),
            _ => color.distance_squared(own),
        };
        among.iter().map(|&(index, own)| (distance(index, own), index)).min().unwrap_or((0, FOREGROUND))
    };
    let mut choices: Vec<(u32, u8)> = colors.iter().map(|&color| nearest(color, &palette)).collect();
    // The best matches choose first, so that pure red keeps index 1 beside an orange.
    let (mut order, mut free): (Vec<usize>, _) = ((0..colors.len()).collect(), palette.clone());
    order.sort_by_key(|&n| choices[n].0);
    for n in order {
        if !free.is_empty() {
            choices[n] = nearest(colors[n], &free);
            free.retain(|&(_, own)| own != color_of(choices[n].1));
        }
    }
    choices.into_iter().map(|(_, index)| index).collect()
}

#[test]
fn near_colours_get_indices_that_look_different() {
    let of = |hex: u32| Rgba((hex << 8 | 0xff).to_be_bytes());
    assert_eq!([30, 13, 150, 241].map(color_of), [0xff7f00, 0xa55252, 0x007fff, 0xff7f9f].map(of));
    assert_eq!(assign(&[0xfe0100, 0xff0000, 0xff8000, 0x000000, 0xffffff].map(of)), [20, 1, 30, 7, 255]);
    assert_eq!(assign(&(0..300).map(|n| of(n * 50_000)).collect::<Vec<Rgba>>()).len(), 300);
}
