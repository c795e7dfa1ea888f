<?xml version="1.0" encoding="UTF-8"?>
<!-- Lets ImageMagick read and write .ortho files, through the codec on the PATH.
     Copy it to ~/.config/ImageMagick, or add its two entries to the file that is there. -->
<delegatemap>
  <delegate decode="ortho" command="codec decode --quiet --frames 1 --format png '%i' '%o'"/>
  <delegate decode="png" encode="ortho" mode="encode" command="codec encode --quiet '%i' '%o'"/>
</delegatemap>
