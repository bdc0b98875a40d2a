#!/bin/bash
# Makes the files of this folder with ImageMagick, libjpeg-turbo, libtiff and libwebp.
# Beside each NAME.EXT is NAME.png: what those libraries read from it.
set -euo pipefail
cd "$(dirname "$0")"
t=$(mktemp -d)
trap 'rm -r "$t"' EXIT

convert ../../../../../samples/coffee.png -resize '37x35!' -strip "$t/rgb.ppm"
convert "$t/rgb.ppm" -compress none "$t/rgb.tif"
convert "$t/rgb.ppm" -monochrome -depth 1 -compress none "$t/page.tif"
convert "$t/rgb.ppm" \( +clone -colorspace gray -flop \) -alpha off -compose copyopacity -composite "$t/alpha.png"

cjpeg -progressive -restart 3B -sample 2x2 "$t/rgb.ppm" >progressive-restarts.jpg
cjpeg -restart 1 -sample 3x1 "$t/rgb.ppm" >thirds.jpg
cjpeg -rgb -progressive -restart 1 -sample 2x2 "$t/rgb.ppm" >rgb.jpg
convert "$t/rgb.ppm" -colorspace CMYK -sampling-factor 2x2 -quality 75 subsampled-cmyk.jpg

tiffcp -c g4 "$t/page.tif" group4-black-is-zero.tif
tiffset -s 262 1 group4-black-is-zero.tif
tiffcp -c g3 -f lsb2msb -r 16 "$t/page.tif" group3-white-is-zero.tif
tiffset -s 262 0 group3-white-is-zero.tif
tiffcp -c g3:fill -r 16 "$t/page.tif" group3-fill-bits.tif
tiffcp -c lzw:2 -f lsb2msb -p separate -r 8 "$t/rgb.tif" planes-low-bit-first.tif
tiffcp -c packbits -t -w 16 -l 32 "$t/rgb.tif" tiles.tif
tiffcp -c jpeg -r 16 "$t/rgb.tif" jpeg-ycbcr.tif
tiffcp -c jpeg:r -t -w 32 -l 32 "$t/rgb.tif" jpeg-rgb.tif
convert "$t/alpha.png" -colorspace gray -depth 16 -define tiff:endian=msb -compress zip grey-alpha.tif
convert "$t/rgb.ppm" -colorspace gray -depth 12 -compress none twelve-bits.tif
convert "$t/rgb.ppm" -colors 16 -depth 4 -compress lzw palette.tif
convert "$t/rgb.ppm" -colorspace CMYK -compress zip inks.tif

cwebp -quiet "$t/alpha.png" -o "$t/frame.webp"
webpmux -frame "$t/frame.webp" +100+4+2 -frame "$t/frame.webp" +100+0+0 -o frame-on-canvas.webp

for file in *.jpg *.tif; do
	convert "$file" -colorspace sRGB -background white -alpha remove -depth 8 -strip "${file%.*}.png"
done
convert -size 41x37 xc:white "$t/frame.webp" -geometry +4+2 -composite -depth 8 -strip frame-on-canvas.png
