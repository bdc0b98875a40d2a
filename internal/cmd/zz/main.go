package main
import ("context";"fmt";"os";"flag";"strings";"path/filepath";"image";"strconv";"slices"
"github.com/disintegration/imaging"
"github.com/imgmux/imgmux/codec"
"github.com/imgmux/imgmux/metrics"
"github.com/imgmux/imgmux/noise"
"github.com/imgmux/imgmux/internal/picture/color")
func main(){
 sch:=flag.String("s","mux,huffman","");bers:=flag.String("b","0.0005,0.005,0.05","");burst:=flag.Float64("burst",0,"");h:=flag.Int("h",96,"");e:=flag.Int("e",0,"");seed:=flag.Uint64("seed",1,"");cut:=flag.Float64("cut",1,"");flag.Parse()
 ctx:=context.Background(); var sum []float64
 for _,n:=range flag.Args(){
  f,_:=os.Open(n); m,_,_:=image.Decode(f); m=color.Normalize(imaging.CropCenter(m,768,*h),false)
  fmt.Printf("%-11s",strings.TrimSuffix(filepath.Base(n),".png")); k:=0
  for _,s:=range strings.Split(*sch,","){ enc,_:=codec.EncodeBytes(ctx,m,&codec.Options{Scheme:codec.Scheme(s)})
   for _,bs:=range strings.Split(*bers,","){ b,_:=strconv.ParseFloat(bs,64); d:=slices.Clone(enc.Data); d=d[:int(float64(len(d))**cut)]
    var c noise.Channel=noise.BSC{BER:b}; if *burst>0 {c=noise.GilbertElliott{BER:b,MeanBurst:*burst}}
    c.Corrupt(d,8*len(d),*seed); var p [2]float64
    for i,ef:=range []int{1,*e}{ r,err:=codec.DecodeBytes(ctx,d,&codec.DecodeOptions{Effort:ef}); if err==nil {p[i],_=metrics.PSNR(m,r.Image); p[i]=min(p[i],99); if os.Getenv("D")!=""{imaging.Save(r.Image,fmt.Sprintf("/tmp/d-%s-%d.png",os.Getenv("D"),i))}} }
    st:=" "; if p[1]<p[0]-.05 {st="*"}
    fmt.Printf(" %3.0f%+5.1f%s",p[0],p[1]-p[0],st); if k==len(sum){sum=append(sum,0)}; sum[k]+=(p[1]-p[0])/float64(flag.NArg());k++
   }; fmt.Print(" |")}
  fmt.Println()}
 fmt.Printf("mean %.2f\n",sum)
}
