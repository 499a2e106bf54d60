/** Eight by eight, one letter of draw.js's palette for each pixel. */
export const SPRITES = {
  hero: '...yy... ..ssss.. .skkkks. .ssssss. ..dddd.w sdgyygsw ..dddd.o ..s..s..',
  slime: '........ ...gg... ..gggg.. .gggggg. gwkggwkg gggggggg ggddddgg .dddddd.',
  coin: '..oooo.. .oyyyyo. oywyyyyo oywyoyyo oyyyoyyo oyyyyyyo .oyyyyo. ..oooo..',
  heart: '.rr..rr. rwrrrrrr rwrrrrrr rrrrrrrr .rrrrrr. ..rrrr.. ...rr... ........',
  sword: '......ss .....sws ....sws. .o.sws.. .ooss... ..no.... .n.oo... n.......',
  tree: '...gg... ..gggd.. .gggggd. .ggdggd. gggggddd .gddddd. ...nn... ...nn...',
  grass: 'gggggggg gdggdggd ndnndnnn nnnnnnnn nnonnnnn nnnnnonn nonnnnnn nnnnnnnn',
  wall: 'ssskssss ssskssss kkkkkkkk sksssssk sksssssk kkkkkkkk ssskssss ssskssss',
};
