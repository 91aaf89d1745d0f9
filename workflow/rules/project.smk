# The name under which the Snakefiles of earlier projects include advice.smk.


include: "advice.smk"
